import assert from "node:assert/strict";
import { test } from "node:test";
import { named, studio } from "./support.js";

const template = (name) => `${named("Templates")} ${named(name)}`;

/** The page's text and tooltips show none of the program's own spellings. */
async function speaksPlainly(user) {
  const words = await user.page.evaluate(() => {
    const titles = [...document.querySelectorAll("[title]")].map((it) => it.title);
    return [document.body.textContent, ...titles].join("\n");
  });
  assert.doesNotMatch(words, /`|instance:|NoTop/);
}

test("a broken file is shown with its errors, and mended", async (context) => {
  const server = await studio(context, "examples/gpt", "model.xml");
  const whole = server.read("model.xml");
  server.write("model.xml", whole.replace("processor.job", "processor.jbo"));
  const user = await server.visit();
  const wire = named("coupling generator.job → processor.jbo");
  await user.find(`${wire}.faulty`);
  await user.click(".problem");
  await user.sees(".inspector .fault", /no input jbo/);
  await user.shoot("broken");
  await speaksPlainly(user);
  await user.fill(".inspector [name=to]", "processor.job");
  await user.key("Enter");
  await user.sees(".status", /No problems/);

  await user.click(template("Gpt"));
  await user.key("Delete");
  await user.sees(".toast", /top model cannot be deleted/);
  await user.press("Model settings");
  await user.fill(".inspector [name=until]", "never");
  await user.key("Enter");
  await user.find(named("Undo: set until of the model"));
  await speaksPlainly(user);
  await user.press("Undo: set until of the model");
  await user.sees(".toast", /Undone: set until/);
  await user.press("Save");
  await user.sees(".top", /Saved/);
  assert.equal(server.read("model.xml"), whole);
});

test("an error of the Rust compiler stays until its code is edited", async (context) => {
  const server = await studio(context, "examples/gpt", "model.xml");
  server.write("model.xml", server.read("model.xml").replace("id += 1;", 'id = "one";'));
  const user = await server.visit();
  await user.click(template("Generator"));
  await user.press("XML");
  await user.sees(".source", /"one"/);
  await user.press("Simulate");
  await user.press("Reset");
  await user.reaches("crashed");
  await user.press("Edit");
  await user.press("Tables");
  await user.press("Move phase stopped up");
  await user.sees(`${named("Phases")} tr:first-child [name=name]`, /stopped/);
  await user.sees(".problem", /Mismatched types.*last build/);
  await user.click(".problem.error");
  await user.sees(".inspector .fault", /Mismatched types/);
  await user.fill(".inspector textarea", "id += 1;");
  await user.key("Control+Enter");
  await user.gone(".problem.error");
});

test("in a narrow window no pane covers another, and what is cut off says so", async (context) => {
  const server = await studio(context, "examples/wsn", "model.xml");
  const user = await server.visit();
  for (const name of ["field", "sensor", "antenna"]) {
    await user.click(`${named(`component ${name}`)} .title`, 2);
    await user.sees(".crumbs", new RegExp(`${name}.*: `));
  }
  await user.press("Tables");
  const faults = () => {
    const panes = [...document.querySelectorAll(".page > *")];
    const boxes = panes.map((pane) => pane.getBoundingClientRect());
    const meets = (a, b) =>
      a !== b && a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 1 && b.top < a.bottom - 1;
    const wide = [...panes, document.querySelector(".top")].filter(
      (it) => it.scrollWidth > it.clientWidth + 1,
    );
    return [...panes.filter((_, at) => boxes.some((box) => meets(box, boxes[at]))), ...wide].map(
      (it) => it.className || it.tagName,
    );
  };
  for (const page of ["Simulate", "Edit"]) {
    await user.press(page);
    for (const width of [960, 700, 420]) {
      await user.page.setViewport({ width, height: 760 });
      await user.drawn();
      await user.shoot(`narrow-${page.toLowerCase()}-${width}`);
      assert.deepEqual(await user.page.evaluate(faults), [], `${page} at ${width}`);
    }
  }
  const isCut = () =>
    [...document.querySelectorAll("td input")].find((it) => it.scrollWidth > it.clientWidth);
  const cut = await user.page.waitForFunction(isCut);
  await cut.hover();
  const shown = await cut.evaluate((it) => [getComputedStyle(it).textOverflow, it.title === it.value]);
  assert.deepEqual(shown, ["ellipsis", true]);
});
