import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { named, studio } from "./support.js";

test("two browsers share a setup, and neither overwrites the other unawares", async (context) => {
  const server = await studio(context, "tests/studio/yard", "model.xml");
  const [anna, ben] = [
    await server.visit(`${server.address}#run`),
    await server.visit(`${server.address}#run`),
  ];
  const rovers = "input[title=usize]";
  await ben.fill(rovers, "4");
  await anna.fill(rovers, "3");
  await anna.key("Enter");
  await ben.sees(".command", /rovers=3/);
  await ben.key("Enter");
  await ben.sees(".fault", /has set this to 3/);
  await ben.sees(rovers, /^4$/);
  await ben.key("Enter");
  await anna.sees(rovers, /^4$/);

  await ben.page.setOfflineMode(true);
  await ben.fill(rovers, "9");
  await ben.key("Enter");
  await ben.sees(".fault", /does not answer/);
  await anna.fill(rovers, "5");
  await anna.key("Enter");
  await anna.sees(".command", /rovers=5/);
  await ben.page.setOfflineMode(false);
  await ben.key("Enter");
  await ben.sees(".fault", /has set this to 5/);
  await ben.press("Run");
  await ben.sees(".toast", /rovers is not stored yet/);
  await ben.click(rovers);
  await ben.key("Escape");
  await ben.sees(rovers, /^5$/);
});

test("each instance has its own setup, and shows the member that a pattern chooses", async (context) => {
  const server = await studio(context, "tests/studio/yard", "--db", "models.db");
  const choice = '<choose name="**/pest" member="Imp"/><rust ';
  server.write("chosen.xml", server.read("model.xml").replace("<rust ", choice));
  for (const name of ["model", "chosen"])
    execFileSync(process.env.DEVS, ["repo", "--db", "models.db", "import", `${name}.xml`, "--as", name], {
      cwd: server.path(""),
    });
  const user = await server.visit();
  const open = async (name) => {
    await user.press("Edit");
    await user.sees(`${named("Open instance")} option`, new RegExp(name));
    await user.fill(named("Open instance"), name);
    await user.press("Simulate");
    await user.sees(".instance", new RegExp(`^${name}$`));
  };
  const value = async (label) => (await user.find(user.field(label))).evaluate((it) => it.value);
  await open("model");
  await user.fill(user.field("Seed"), "7");
  await user.key("Enter");
  await open("chosen");
  assert.deepEqual([await value("Seed"), await value("pest")], ["", "Imp"]);
  await open("model");
  assert.deepEqual([await value("Seed"), await value("pest")], ["7", "Gremlin"]);
});

test("a hang and a crash are shown with their time, their model and the results before them", async (context) => {
  const server = await studio(context, "tests/studio/yard", "model.xml");
  const user = await server.visit(`${server.address}#run`);
  const play = async (trick, at) => {
    for (const [Parameter, Value] of Object.entries({ "pest.trick": trick, "pest.at": at })) {
      await user.press("Set any parameter");
      assert.equal(await user.submit({ Parameter, Value }), undefined);
    }
    await user.press("Run");
  };
  await play("hang", "4.5");
  await user.sees(".notice", /does not answer at time 4\.5 in pest/, 300_000);
  await user.find(named("pest: Gremlin"));
  await user.fill(named("Kind of event"), "Results");
  await user.sees(".event", /^4outputplace1/);
  await user.shoot("stuck");
  await user.press("Stop");
  await user.sees(".notice", /stopped at time 4\.5 in pest/);

  await play("hang", "0");
  await user.sees(".notice", /while the models were being created, in pest/);
  await user.press("Stop");
  await user.reaches("stopped");

  await play("overflow", "2.5");
  await user.sees(".notice", /overflowed its stack at time 2\.5 in pest/);
  await user.fill(named("Kind of event"), "Printed");
  await user.sees(".printed", /plays overflow/);
});

test("mistakes in the setup are mended in place, and cost no finished run", async (context) => {
  const server = await studio(context, "tests/studio/yard", "model.xml");
  const user = await server.visit(`${server.address}#run`);
  await user.fill(user.field("Time"), "abc");
  await user.key("Enter");
  await user.sees(".fault", /abc is not a number/);
  await user.fill(user.field("Time"), "5");
  await user.press("Run");
  await user.reaches("finished");
  await user.fill(named("Kind of event"), "Results");
  const results = await user.download("Download the results");

  await user.press("Set any parameter");
  assert.equal(await user.submit({ Parameter: "pest.ta", Value: "3" }), undefined);
  for (let tries = 0; tries < 2; tries++) {
    await user.press("Reset");
    await user.sees(".sidebar", /Repeat the last run.*--until=5 That run/);
  }
  assert.equal(await user.download("Download results.csv"), results);
  await user.shoot("kept");

  await user.press("pest.ta = 3");
  assert.equal(await user.submit({ Parameter: "pest.at" }), undefined);
  await user.sees(".chip", /pest\.at = 3/);
  assert.deepEqual(await user.texts(".chip"), ["pest.at = 3"]);
});
