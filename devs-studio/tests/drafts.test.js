import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { named, studio } from "./support.js";

const template = (name) => `${named("Templates")} ${named(name)}`;
const cell = (table, row, name) => `${named(table)} tbody tr:nth-child(${row}) [name=${name}]`;
const valueIn = async (user, selector) => (await user.find(selector)).evaluate((it) => it.value);

async function openTables(name, ...users) {
  for (const user of users) {
    await user.click(template(name));
    await user.press("Tables");
  }
}

test("what is typed stays with its element, whatever the other browser does", async (context) => {
  const server = await studio(context, "examples/gpt", "model.xml");
  const [anna, ben] = [await server.visit(), await server.visit()];
  const state = (row, name) => cell("State variables", row, name);
  await openTables("Transducer", anna, ben);

  await anna.fill(state(2, "init"), "4");
  await ben.press("Move state variable solved up");
  await anna.sees(state(1, "name"), /solved/);
  await ben.press("Move state variable arrived up");
  await anna.sees(state(2, "name"), /solved/);
  await anna.page.keyboard.type("2");
  await anna.key("Enter");
  await ben.sees(state(2, "init"), /^42$/);

  await anna.fill(state(3, "name"), "solved");
  await anna.key("Enter");
  await anna.sees("td [role=alert]", /Cannot rename/);
  await ben.press("Move state variable total up");
  await anna.sees(state(2, "type"), /f64/);
  await anna.find(`${state(2, "name")}[aria-invalid=true]`);
  await anna.shoot("refused");
  await anna.press("Discard");
  await anna.sees(state(2, "name"), /^total$/);

  await anna.click(`${named("Phases")} tr:nth-child(2) [title^=Inspect]`);
  await anna.fill(".inspector [name=lasts]", "span * 2.0");
  await ben.press("Move phase finished up");
  await anna.sees(cell("Phases", 1, "name"), /finished/);
  await ben.press("Delete phase finished");
  assert.equal(await ben.submit(), undefined);
  await anna.sees(".stranded", /“lasts” of the phase finished in Transducer is not stored.*span \* 2\.0/);
  await anna.shoot("stranded");
  await ben.press("Transducer", ".crumbs");
  await ben.key("Control+z");
  await anna.sees(cell("Phases", 1, "lasts"), /span \* 2\.0/);
  await anna.press("Store mine");
  await ben.sees(cell("Phases", 1, "lasts"), /span \* 2\.0/);

  await anna.press("Add state variable");
  await ben.fill(state(1, "init"), "7");
  await ben.key("Enter");
  await anna.sees(state(1, "init"), /^7$/);
  server.write("model.xml", server.read("model.xml").replace("30.25", "31.5"));
  await anna.sees(cell("Parameters", 1, "default"), /31\.5/);
  assert.equal(await anna.submit({ name: "extra" }), undefined);
  await anna.press("Save");
  await anna.sees(".top", /Saved/);
  assert.match(server.read("model.xml"), /31\.5.*"arrived"[^>]*"7".*"total".*"solved"[^>]*"42".*"extra"/s);
});

test("a parameter is not overwritten unseen, and an unsent field is not called saved", async (context) => {
  const server = await studio(context, "examples/gpt", "model.xml");
  const [anna, ben] = [await server.visit(), await server.visit()];
  const service = `${named("Parameters")} input`;
  for (const user of [anna, ben]) await user.click(`${named("component processor")} .title`);
  await anna.page.setOfflineMode(true);
  await anna.fill(service, "3");
  await anna.key("Enter");
  await anna.sees(".inspector [role=alert]", /does not answer/);
  await anna.sees(".top", /1 field not storedSave$/);
  await anna.shoot("unsent");
  await ben.fill(service, "4");
  await ben.key("Enter");
  await ben.find("[aria-label^='Undo: add']");
  await anna.page.setOfflineMode(false);
  await anna.key("Control+s");
  await anna.sees(".inspector [role=alert]", /changed meanwhile, to 4/);
  await anna.sees(".toast", /without the 1 field not stored/);
  assert.match(server.read("model.xml"), /name="service" value="4"/);
  await anna.press("Store mine");
  await ben.sees(service, /^3$/);
});

test("neither Escape nor a double click takes more than was meant", async (context) => {
  const server = await studio(context, "examples/gpt", "model.xml");
  const user = await server.visit();
  await user.press("Tables");
  const at = await user.centre(named("Delete coupling generator.job → processor.job"));
  await user.page.mouse.click(...at);
  await user.gone(named("Delete coupling generator.job → processor.job"));
  await user.page.mouse.down({ clickCount: 2 });
  await user.page.mouse.up({ clickCount: 2 });

  await user.click(template("Generator"));
  await user.click(`${named("Phases")} [title^=Inspect]`);
  await user.fill(".snippet textarea", "id += 2;");
  await user.key("Escape");
  await user.fill(".inspector [name=lasts]", "period / 2.0");
  await user.key("Escape");
  assert.equal(await valueIn(user, ".inspector [name=lasts]"), "period");
  await user.press("Put it back");

  await user.press("XML");
  await user.sees(".source", /period \/ 2\.0[^]*id \+= 2;/);
  await user.press("Edit as XML");
  const typed = (await valueIn(user, "dialog textarea")).replace("+= 2", "+= 3");
  await user.fill("dialog textarea", typed);
  await user.key("Escape");
  await user.key("Escape");
  await user.sees("dialog [role=alert]", /still here/);
  assert.equal(await user.submit(), undefined);
  await user.press("Save");
  await user.sees(".top", /Saved/);
  assert.match(server.read("model.xml"), /id \+= 3/);
  assert.equal(server.read("model.xml").match(/<couple /g).length, 4);
});

test("each browser has its own instance, whose choices are patterns", async (context) => {
  const server = await studio(context, "examples/gpt", "--db", "base.db");
  const repo = (...words) =>
    execFileSync(process.env.DEVS, ["repo", "--db", "base.db", ...words], {
      cwd: server.path(""),
      encoding: "utf8",
    });
  const more = `<experiment name="Study"><measure name="report.solved"/></experiment></devs>`;
  server.write(
    "model.xml",
    server.read("model.xml").replace("top=", 'until="50" top=').replace("</devs>", more),
  );
  repo("import", "model.xml");
  repo("specialise", "Processor", "Fast");
  repo("set", "Fast/service", "default=0.5");
  repo("add", "coupled", "name=Site");
  const [anna, ben] = [await server.visit(), await server.visit()];
  await anna.find(named("Undo: add Site"));
  await anna.key("Control+z");
  await anna.sees("dialog", /another program.*add Site/);
  await anna.press("Cancel");

  await ben.click(template("Gpt"));
  await ben.press("Instantiate");
  assert.equal(await ben.submit({ name: "second" }), undefined);
  await ben.sees(named("Open instance"), /^second$/);
  assert.match(repo("show", "instance:second"), /until="50".*<experiment name="Study"/s);
  await anna.press("Model settings");
  await anna.fill(".inspector [name=until]", "60");
  await ben.fill(named("Open instance"), "gpt");
  await ben.fill(named("Open instance"), "second");
  await anna.key("Enter");
  await ben.find(named("Undo: set until of instance gpt"));
  assert.match(repo("show", "instance:gpt"), /until="60"/);

  repo("add", "choose", "--to", "instance:second", "name=**/processor", "member=Fast");
  await ben.sees(`${named("Instances")} ${named("processor")}`, /Fast/);
  await ben.page.reload();
  await ben.click(`${named("component processor")} .title`);
  await ben.sees(".inspector [name=member]", /^Fast$/);
  await ben.find(`${named("Parameters")} [placeholder="0.5"]`);
  await ben.fill(".inspector [name=member]", "BasicProcessor");
  await ben.find(`${named("Parameters")} [placeholder="2.5"]`);
  assert.match(repo("show", "instance:second"), /member="Fast".*name="processor" member="BasicProcessor"/s);
  await anna.sees(named("Open instance"), /^gpt$/);

  repo("set", "Generator/id", "init=rng.uniform(0.0, 9.0) as u64");
  await ben.click(`${named("component generator")} .title`);
  await ben.fill(".inspector [name=name]", "source");
  await ben.key("Enter");
  await ben.sees("dialog", /Gpt › component generator.*random/);
});
