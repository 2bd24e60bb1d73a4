// Typing a number of rows and then clicking Download starts a run and a download together, and the
// file would have the old number. So a click waits until the page has caught up with the typing.

if (!window.nortaDownloadClicks) {
  window.nortaDownloadClicks = true;
  const BUTTONS = "[data-testid=stDownloadButton] button";
  const FIELDS = "[data-testid=stTextInput], [data-testid=stTextArea], [data-testid=stNumberInput]";
  const LOOK_EVERY_MS = 50;
  const LONGEST_WAIT_FOR_A_RUN_MS = 5000;
  const app = document.querySelector("[data-testid=stApp]");
  const isIdle = () => app.dataset.testScriptState === "notRunning";

  // The page counts as idle until the server begins the run that leaving an edited field asks for.
  let editedField = null;
  let runExpectedUntil = 0;
  addEventListener("input", (event) => (editedField = event.target), true);
  addEventListener(
    "focusout",
    (event) => {
      if (event.target === editedField && editedField.closest(FIELDS)) {
        runExpectedUntil = Date.now() + LONGEST_WAIT_FOR_A_RUN_MS;
      }
    },
    true,
  );
  new MutationObserver(() => {
    if (isIdle()) return;
    editedField = null;
    runExpectedUntil = 0;
  }).observe(app, { attributeFilter: ["data-test-script-state"] });

  const hasCaughtUp = () => isIdle() && Date.now() > runExpectedUntil;

  addEventListener(
    "click",
    (event) => {
      const button = event.target.closest?.(BUTTONS);
      if (!button || hasCaughtUp()) return;
      event.stopPropagation();
      const label = button.textContent;
      const timer = setInterval(() => {
        if (!hasCaughtUp()) return;
        clearInterval(timer);
        const redrawn = [...document.querySelectorAll(BUTTONS)].find(
          (other) => other.textContent === label,
        );
        (button.isConnected ? button : redrawn)?.click();
      }, LOOK_EVERY_MS);
    },
    true,
  );
}
