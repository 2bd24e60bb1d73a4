// The browser's half of keeper.py. It runs again whenever the server has something new to keep.

const DAYS_STORED = 30;
const DRAFT_KEY = "norta-unfinished-edits";
// These open something once. An address that differs only in them is the same place.
const OPENING_PARAMETERS = ["spec", "example"];

const tab = {
  send: null,
  work: null, // {link} or {parts}: the last that the server gave us.
  revision: "",
  draft: null,
  hash: location.hash,
  // Each page load stores under a name of its own, so a duplicated tab cannot overwrite its twin.
  storedAs: crypto.getRandomValues(new Uint32Array(2)).join("-"),
  storageWorks: true,
};

function withStore(mode, use) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("norta-lab");
    opening.onupgradeneeded = () =>
      opening.result.createObjectStore("work").createIndex("time", "time");
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      const transaction = opening.result.transaction("work", mode);
      const request = use(transaction.objectStore("work"));
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => reject(transaction.error);
      opening.result.close();
    };
  });
}

function removeOldWork(store) {
  const old = IDBKeyRange.upperBound(Date.now() - DAYS_STORED * 24 * 3600 * 1000);
  const search = store.index("time").getAllKeys(old);
  search.onsuccess = () => search.result.forEach((name) => store.delete(name));
  return search;
}

async function storeWork(work) {
  let works = true;
  try {
    await withStore("readwrite", (store) => {
      removeOldWork(store);
      return store.put({ parts: work.parts, time: Date.now() }, tab.storedAs);
    });
  } catch {
    works = false;
  }
  if (tab.work !== work) return;
  // If storing failed, a reload then says that the work is missing, and shows no older spec as it.
  setHash(works ? `#kept=${tab.storedAs}` : "#kept=nowhere");
  if (works !== tab.storageWorks) tab.send({ kind: "storage", works });
  tab.storageWorks = works;
}

async function workNamedBy(hash) {
  const named = new URLSearchParams(hash.slice(1));
  if (named.get("spec")) return { link: named.get("spec") };
  if (!named.get("kept")) return {};
  const record = await withStore("readonly", (store) => store.get(named.get("kept"))).catch(
    () => null,
  );
  return record ? { parts: record.parts } : { lost: true };
}

// Unfinished edits make sense only with the spec that they were made to, which the hash names.
function storeDraft() {
  try {
    sessionStorage.removeItem(DRAFT_KEY);
    if (tab.draft) sessionStorage.setItem(DRAFT_KEY, JSON.stringify([tab.hash, tab.draft]));
  } catch {
    // They are then kept in memory alone, which still outlasts the server.
  }
}

function storedDraft() {
  try {
    const [hash, draft] = JSON.parse(sessionStorage.getItem(DRAFT_KEY)) ?? [];
    return hash === tab.hash ? draft : null;
  } catch {
    return null;
  }
}

async function answer() {
  const work = tab.work ?? (await workNamedBy(tab.hash));
  tab.storageWorks = true;
  tab.send({ kind: "answer", ...work, draft: tab.work ? tab.draft : storedDraft() });
}

function setHash(hash) {
  tab.hash = hash;
  storeDraft();
  if (location.hash !== hash) history.replaceState(null, "", location.href);
}

function placeOf(address) {
  const url = new URL(address, location.href);
  OPENING_PARAMETERS.forEach((name) => url.searchParams.delete(name));
  return url.pathname + url.search;
}

// Streamlit drops the hash whenever it changes the address, and adds an entry to the history.
function guardAddress() {
  const push = history.pushState.bind(history);
  const replace = history.replaceState.bind(history);
  const ours = { writtenByKeeper: true };
  const withHash = (address) =>
    Object.assign(new URL(address ?? "", location.href), { hash: tab.hash });
  history.replaceState = (_, title, address) => replace(ours, title, withHash(address));
  history.pushState = (_, title, address) => {
    const write = placeOf(address) === placeOf(location.href) ? replace : push;
    write(ours, title, withHash(address));
  };
  history.replaceState(null, "", location.href);

  // Back and Forward change the page, never the work. A link pasted into the address bar opens.
  addEventListener("popstate", async (event) => {
    const hash = location.hash;
    const pasted = !event.state?.writtenByKeeper && hash !== tab.hash;
    history.replaceState(null, "", location.href);
    if (pasted) tab.send({ kind: "pasted", ...(await workNamedBy(hash)) });
  });
}

// Left alone, a reconnected tab shows the old page until a click, which a new session would ignore.
function wakeOnReconnecting() {
  const app = document.querySelector("[data-testid=stApp]");
  const attribute = "data-test-connection-state";
  new MutationObserver(() => {
    if (app.getAttribute(attribute) === "CONNECTED") tab.send({ kind: "reconnected" });
  }).observe(app, { attributeFilter: [attribute] });
}

function applyChanges({ revision, base, count, texts }) {
  if (!texts || (base && base !== tab.revision)) {
    tab.send({ kind: "missed" });
    return;
  }
  const earlier = tab.work?.parts ?? [];
  tab.work = {
    parts: Array.from({ length: count }, (_, position) => texts[position] ?? earlier[position]),
  };
  tab.revision = revision;
  storeWork(tab.work);
}

export default function ({ data, setTriggerValue }) {
  const first = tab.send === null;
  tab.send = (message) => setTriggerValue("message", message);
  if (first) {
    guardAddress();
    wakeOnReconnecting();
  }
  if (data.question) {
    answer();
    return;
  }
  tab.draft = data.draft;
  storeDraft();
  if (data.link) {
    Object.assign(tab, { work: { link: data.link }, revision: "", storageWorks: true });
    setHash(`#spec=${data.link}`);
  } else if (data.revision && data.revision !== tab.revision) {
    applyChanges(data);
  }
}
