/** Colours XML and Rust. */

import { h } from "./dom.js";

const KEYWORDS =
  "as|break|const|continue|crate|else|enum|false|fn|for|if|impl|in|let|loop|match|mod|move|mut|pub|ref|" +
  "return|self|Self|static|struct|super|trait|true|type|use|where|while";

const GRAMMARS = {
  xml: /(?<comment><!--[^]*?-->)|(?<keyword><\/?[\w:.-]+|(?<=["'\w]\s?)\/>|(?<=["']|<\/?[\w:.-]+)>)|(?<type>[\w:-]+(?==["']))|(?<string>(?<=\w=)(?:"[^"]*"|'[^']*'))|(?<number>&#?\w+;)/g,
  rust: new RegExp(
    String.raw`(?<comment>//.*|/\*[^]*?\*/)|(?<string>"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\.)')|(?<meta>#!?\[\w+|\b\w+!(?!=))|` +
      String.raw`(?<keyword>\b(?<!r#)(?:${KEYWORDS})\b)|(?<type>\b(?:[A-Z]\w*|[iuf](?:8|16|32|64|128|size)|bool)\b)|` +
      String.raw`(?<number>\b\d[\w]*(?:\.\d\w*)?)`,
    "g",
  ),
};

/** Beyond this, colours would cost more than they give. */
const LONGEST_COLOURED = 400_000;

/** @type {{ text: string, lines: import("./dom.js").Tag }} */
let last = { text: "", lines: h("code") };

/** Numbered lines. The same text gives the same node, which costs nothing to draw again.
 * @param {string} text @param {keyof GRAMMARS} language */
export function highlighted(text, language) {
  if (text === last.text) return last.lines;
  if (text.length > LONGEST_COLOURED) return (last = { text, lines: h("code", null, text) }).lines;
  /** @type {import("./dom.js").Leaf[][]} */
  const lines = [[]];
  const add = (/** @type {string} */ piece, /** @type {string} */ kind = "") => {
    piece.split("\n").forEach((part, place) => {
      if (place > 0) lines.push([]);
      if (part) lines.at(-1)?.push(kind ? h(`span.${kind}`, null, part) : part);
    });
  };
  let end = 0;
  for (const match of text.matchAll(GRAMMARS[language])) {
    add(text.slice(end, match.index));
    add(
      match[0],
      Object.keys(match.groups ?? {}).find((kind) => match.groups?.[kind] !== undefined),
    );
    end = match.index + match[0].length;
  }
  add(text.slice(end).trimEnd());
  last = {
    text,
    lines: h(
      "code",
      null,
      lines.map((parts) => h("span.line", null, parts, "\n")),
    ),
  };
  return last.lines;
}
