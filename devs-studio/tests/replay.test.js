import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { test } from "node:test";
import { named, studio } from "./support.js";

/** Downloads what the page says that its command needs, and runs that command in a shell. */
async function replay(server, user) {
  for (const name of await user.texts(".downloads button"))
    server.write(name, await user.download(`Download ${name}`));
  const [command] = await user.texts(".command");
  const line = `${command.replace(/^devs/, '"$DEVS"')} --format csv`;
  return { command, printed: execSync(line, { cwd: server.path(""), encoding: "utf8", stdio: "pipe" }) };
}

async function inject(user, model, port, value) {
  await user.click(`${named(`${model}: Rover`)} .title`);
  await user.press(`Inject into ${port}`);
  assert.equal(await user.submit({ Value: value }), undefined);
}

test("what two people do to a run is replayed by the command on the page", async (context) => {
  const server = await studio(context, "tests/studio/yard", "model.xml");
  const user = await server.visit(`${server.address}#run`);
  await user.page.setViewport({ width: 1280, height: 720 });
  await user.press("Reset");
  await user.reaches("paused");
  await user.sees(".command", /^devs run model\.xml $/);

  // An input that waits at time 0 goes along when the setup changes.
  await inject(user, "rover[0]", "push", "40");
  await user.fill(user.field("Time"), "900");
  await user.press("Step");
  await user.sees(".clock", /of 900/);
  await user.sees(".event", /inputrover\[0\]push40/);
  for (const steps of [2, 3, 4]) {
    await user.press("Step");
    await user.sees('[data-figure="steps"]', new RegExp(`^${steps}$`));
  }
  await inject(user, "rover[1]", "kick", "7");

  const other = await server.visit(`${server.address}#run`);
  await other.click("::-p-xpath(//label[.='Nudge']/input)");
  await other.press("Change file");
  const removal = (name) => `<change at="0"><removeModel name="${name}"/></change>`;
  const late = '<change at="700"><removeModel name="rover[1]"/></change>';
  assert.match(
    await other.submit({ Changes: `<changes>${removal("pest")}${removal("x")}</changes>` }),
    /refused/,
  );
  assert.equal(await other.submit({ Changes: `<changes>${removal("pest")}${late}</changes>` }), undefined);

  // Firefox draws nothing in a window that another covers.
  await user.page.bringToFront();
  await user.page.reload();
  await user.click(`${named("rover[1]: Rover")} .title`);
  await user.press("Plot x");
  await user.press("Resume");
  await user.reaches("finished");
  await user.sees("figcaption", /rover\[1\]\.xgone/);
  await user.press("Stop");
  await user.reaches("stopped");

  await user.page.reload();
  await user.click(`${named("rover[0]: Rover")} .title`);
  // The input of 40, 450 moves, and 1,198 nudges of 0.5 from time 2.25 on.
  await user.sees(".inspector .pair", /^x1089\.0$/);
  await user.sees("figcaption", /rover\[1\]\.xgone/);
  await user.fill(named("Kind of event"), "Results");
  await user.sees(".extent", /The last 300 of 1,99\d results/);
  await user.sees(".event", /^899\.25controlNudge: nudged at 899\.25$/);
  await user.shoot("replay");
  const isClipped = (cells) => cells.some((it) => it.scrollWidth > it.clientWidth + 1);
  assert.equal(await user.page.$$eval(".event > *, .log", isClipped), false);
  await user.page.setViewport({ width: 820, height: 620 });
  await user.shoot("replay-narrow");
  assert.equal(await user.page.$$eval(".records section, main .toolbar", isClipped), false);
  await user.page.setViewport({ width: 1280, height: 720 });
  const results = await user.download("Download the results");
  assert.match(results, /^t,port,value\n2,place,40\.0\n/);
  await other.page.bringToFront();
  const steered = await replay(server, other);
  assert.equal(steered.command, "devs run model.xml --until=900 --replay=run-record.jsonl ");
  assert.equal(steered.printed, results);

  // Once the file is no longer the model that was run, the page offers that model.
  await user.page.bringToFront();
  await user.press("Edit");
  await user.click(`${named("Templates")} ${named("Yard")}`);
  await user.add("parameter", { name: "unused", type: "u8" });
  await other.page.bringToFront();
  await other.sees(".command", /^devs run run-model\.xml /);
  assert.equal((await replay(server, other)).printed, results);
});
