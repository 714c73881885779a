/** Numbers, texts and colours. */

/** The colours that a `<view>` may name. Each reads on a light and on a dark ground. */
export const COLOURS = {
  blue: "#3b82f6",
  orange: "#f08c1a",
  green: "#22a55b",
  red: "#e5484d",
  purple: "#9b5de5",
  teal: "#14a8b0",
  yellow: "#c9a800",
  grey: "#8b93a1",
};

/** @param {number} place */
export function colourAt(place) {
  const all = Object.values(COLOURS);
  return all[place % all.length] ?? COLOURS.grey;
}

/** @param {number} number */
export function short(number) {
  const size = Math.abs(number);
  if (size !== 0 && (size < 1e-4 || size >= 1e12)) return number.toExponential(3).replace(/\.?0+e/, "e");
  return String(Number.isInteger(number) ? number : Number(number.toPrecision(size < 1000 ? 7 : 10)));
}

/** @param {number} count */
export const grouped = (count) => Math.round(count).toLocaleString("en");

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {string} text @param {number} most */
export const abridged = (text, most) =>
  text.length > most ? `${text.slice(0, Math.max(most - 1, 0))}…` : text;

/** A message for a place that shows plain text, such as a tooltip. @param {string} text */
export const unquoted = (text) => text.replace(/`([^`]*)`/g, "“$1”");

/** Data with its fractions shortened and its field names bare. @param {string} data */
export function readable(data) {
  return data.replace(/"((?:[^"\\]|\\.)*)"(:?)|-?\d+\.\d{7,}(?:e-?\d+)?|,/g, (match, name, colon) => {
    if (match === ",") return ", ";
    return name === undefined ? short(Number(match)) : colon ? `${name}: ` : match;
  });
}

/** Round numbers from `low` to `high`, about `count` of them. @param {number} low @param {number} high @param {number} count */
export function ticks(low, high, count) {
  const rough = (high - low) / Math.max(count, 1);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length: length < 100 ? length : 0 }, (_, place) =>
    Number(((first + place) * step).toPrecision(12)),
  );
}

/** @param {string} parent @param {string} name */
export const below = (parent, name) => (parent && name ? `${parent}/${name}` : parent || name);

/** `base`, or else `base2`, `base3` and so on. @param {string} base @param {string[]} taken */
export function freeName(base, taken) {
  let name = base;
  for (let number = 2; taken.includes(name); number++) name = `${base}${number}`;
  return name;
}

/** `SensingUnit` becomes `sensing_unit`. @param {string} name */
export const snakeCase = (name) => name.replace(/(\p{Ll})(\p{Lu})/gu, "$1_$2").toLowerCase();
