/** Make an element. Users' text enters the page only through append(), which makes text nodes. */
export function make(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}
