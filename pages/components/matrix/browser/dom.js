// Small helpers for building the editor. Users' text only ever becomes a text node or an attribute.

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) made.addEventListener(name.slice(2), value);
    else made.setAttribute(name, value);
  }
  made.append(...children);
  return made;
}

export function place(node, box) {
  for (const [side, pixels] of Object.entries(box)) node.style[side] = `${pixels}px`;
  return node;
}

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export const positions = (first, last) =>
  Array.from({ length: last - first + 1 }, (_, k) => first + k);

// Make the children of `parent` in `kept` those of `keys`, in order. Nodes that stay are reused, so
// that a screen reader and a finger keep their place.
export function keepChildren(parent, kept, keys, make) {
  const wanted = new Set(keys);
  for (const [key, node] of kept) {
    if (wanted.has(key)) continue;
    node.remove();
    kept.delete(key);
  }
  let following = null;
  for (const key of [...wanted].sort((a, b) => b - a)) {
    if (!kept.has(key)) kept.set(key, parent.insertBefore(make(key), following));
    following = kept.get(key);
  }
}
