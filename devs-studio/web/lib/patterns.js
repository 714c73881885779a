/** Paths with wildcards, matched as the kernel matches them. */

/** @param {string} text */
const segments = (text) => text.trim().split("/").filter(Boolean);

/** @param {string} wanted @param {string} segment */
function accepts(wanted, segment) {
  if (wanted === "*" || wanted === segment) return true;
  return wanted.endsWith("[*]") && segment.startsWith(wanted.slice(0, -2));
}

/**
 * Whether a pattern matches every model of a path, which may itself hold `[*]` and `**`.
 * @param {string} pattern @param {string} path
 */
export function covers(pattern, path) {
  const names = segments(path);
  // How many of the path's names the pattern so far can have taken.
  let taken = [0];
  for (const wanted of segments(pattern)) {
    const fits = (/** @type {string | undefined} */ name) => name && name !== "**" && accepts(wanted, name);
    taken =
      wanted === "**"
        ? [...names.keys(), names.length].filter((count) => count >= Math.min(...taken))
        : taken.filter((count) => fits(names[count])).map((count) => count + 1);
  }
  return taken.includes(names.length);
}

/** Whether a pattern such as `net/*.range` sets this parameter of the models at a path.
 * @param {string} pattern @param {string} path @param {string} name */
export function coversParameter(pattern, path, name) {
  const dot = pattern.lastIndexOf(".");
  return (
    ["*", name].includes(pattern.slice(dot + 1).trim()) && covers(pattern.slice(0, Math.max(dot, 0)), path)
  );
}
