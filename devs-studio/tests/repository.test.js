import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { named, port, studio } from "./support.js";

const template = (name) => `${named("Templates")} ${named(name)}`;

test("a repository is filled from nothing, by keyboard where it can be", async (context) => {
  const server = await studio(context, null, "--db", "base.db");
  const show = (...words) =>
    execFileSync(process.env.DEVS, ["repo", "--db", server.path("base.db"), ...words], { encoding: "utf8" });
  const user = await server.visit();
  await user.shoot("repository-empty");
  const type = async (...keys) => {
    for (const key of keys)
      await (/^[A-Z]\w*[a-z]$|\+/.test(key) ? user.key(key) : user.page.keyboard.type(key.trim()));
    await user.drawn();
  };
  await type("n");
  await type("Shop ", "Tab", "co", "Enter");
  await user.sees(".placeholder", /Shop has no components/);
  for (const model of ["Source ", "Sink "]) {
    await user.gone("dialog");
    await type("a");
    await type(model, "Enter");
    await user.find(named(`component ${model.trim().toLowerCase()}`));
  }
  await user.tabTo('[data-key="from source.out"]');
  await type("Enter", "Enter");
  await user.find(named("coupling source.out → sink.in"));
  await type("Escape");
  await user.press("Instantiate");
  assert.equal(await user.submit({ name: "monday" }), undefined);
  await user.find(`${named("Instances")} ${named("source")}`);

  await user.press("Specialise");
  assert.equal(await user.submit({ name: "Market" }), undefined);
  await user.find(named("member Market"));
  await user.shoot("repository-family");
  await type("/");
  await type("mark", "Enter");
  await user.sees(".crumbs", /Market/);
  await user.press("XML");
  await user.press("Edit as XML");
  await user.fill("dialog textarea", '<coupled name="Market"><component name="s" model="Nobody"/></coupled>');
  assert.match(await user.submit(), /unknown model Nobody/);
  await user.fill("dialog textarea", '<coupled name="Market"><component name="s" model="Source"/></coupled>');
  assert.equal(await user.submit(), undefined);

  await type("n");
  assert.equal(await user.submit({ name: "Stall", kind: "atomic" }), undefined);
  await user.press("Make coupled");
  await user.sees(".placeholder", /Stall has no components/);
  await user.click(template("Market"));
  await user.find(named("component s"));
  await user.drag(template("Stall"), ".canvas");
  await user.find(named("component stall"));
  await user.press("Move component stall up");
  await user.find(port("from s.out"));

  await type("n");
  assert.equal(await user.submit({ name: "Slow", kind: "control" }), undefined);
  await user.add("message rule", {});
  await user.fill(`.inspector ${named("Add")}`, "delay");
  assert.equal(await user.submit({ by: "2" }), undefined);
  await user.shoot("repository-control");
  await type("Escape", "Escape");
  await user.press("Add to controls and more");
  assert.equal(await user.submit({ name: "help.rs", kind: "file" }), undefined);
  await user.press("Edit the code");
  await user.fill("dialog textarea", "fn twice(x: f64) -> f64 { 2.0 * x }");
  assert.equal(await user.submit(), undefined);
  await user.sees(".source .keyword", /fn/);

  await user.press("Copy the instance");
  assert.equal(await user.submit({ name: "tuesday" }), undefined);
  await user.sees(named("Open instance"), /^tuesday$/);
  await user.press("Model settings");
  await user.press("Rename instance");
  assert.equal(await user.submit({ name: "friday" }), undefined);
  await user.fill(".inspector [name=until]", "5");
  await type("Enter");
  await user.sees(".status", /No problems/);
  await user.find(`${named("Undo: set until of instance friday")}`);
  await user.shoot("repository-settings");
  assert.match(show("show", "instance:friday"), /until="5".*<delay by="2"\/>/s);
  assert.match(show("show", "Market"), /name="stall".*name="s"/s);
  await user.press("Delete instance");
  await user.sees(named("Open instance"), /^monday$/);
});
