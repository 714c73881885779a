import assert from "node:assert/strict";
import { test } from "node:test";
import { covers, coversParameter } from "../web/lib/patterns.js";

/** All paths of up to three of these names. */
function paths(names, length = 3) {
  return length === 0
    ? [[]]
    : [[], ...paths(names, length - 1).flatMap((path) => names.map((name) => [name, ...path]))];
}

/** The language's rules as a regular expression, over a path in which a slash follows each name. */
function expression(pattern) {
  const wildcards = { "**": "([^/]+/)*", "*": "[^/]+/", "n[*]": "n\\[\\d\\]/", "n[1]": "n\\[1\\]/" };
  return new RegExp(`^${pattern.map((name) => wildcards[name] ?? `${name}/`).join("")}$`);
}

const matches = (pattern, path) => expression(pattern).test(path.map((name) => `${name}/`).join(""));

test("a pattern covers a path just if the language's rules match it", () => {
  for (const pattern of paths(["a", "n", "n[1]", "n[*]", "*", "**"]))
    for (const path of paths(["a", "n", "n[1]", "n[2]"]))
      assert.equal(
        covers(pattern.join("/"), path.join("/")),
        matches(pattern, path),
        `${pattern} on ${path}`,
      );
});

test("a path with wildcards is covered only if all its models are", () => {
  const cases = { "**/a": true, "**": true, "**/*": true, a: false, "*/a": false };
  for (const [pattern, isCovered] of Object.entries(cases))
    assert.equal(covers(pattern, "**/a"), isCovered, pattern);
  assert.deepEqual([covers("n[1]", "n[*]"), covers("*", "n[*]")], [false, true]);
  assert.deepEqual(
    ["x", "**.x", "a.*", "a.y"].map((it) => coversParameter(it, "a", "x")),
    [false, true, true, false],
  );
});
