import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { named, port, studio } from "./support.js";

async function declare(user, group, kind, name) {
  await user.press(`Add to ${group}`);
  assert.equal(await user.submit({ name, kind }), undefined);
  await user.sees(".inspector [name=name]", new RegExp(name));
}

/** Drags from one phase to another, which selects the new rule. */
async function rule(user, from, to, when) {
  await user.drag(port(`from ${from}`), `${named(`phase ${to}`)} .title`);
  assert.equal(await user.submit({ when }), undefined);
  await user.sees(".inspector h1", when ? /Input rule/ : /Timeout/);
}

async function buildParts(user) {
  await declare(user, "data types", "struct", "Job");
  await user.add("field", { name: "id", type: "u64" });

  await declare(user, "templates", "atomic", "Generator");
  await user.add("input", { name: "stop" });
  await user.add("output", { name: "job", type: "Job" });
  await user.add("parameter", { name: "period", default: "1" });
  await user.add("state variable", { name: "id", type: "u64" });
  await user.add("phase", { name: "active", lasts: "period" });
  await user.add("timeout", {}, ".inspector");
  await user.add("send", { port: "job", value: "Job { id }" }, ".card");
  await user.add("code", { code: "id += 1;" }, ".card");
  await user.add("phase", { name: "stopped" });
  await rule(user, "active", "stopped", "stop");

  await declare(user, "templates", "atomic", "Processor");
  await user.add("input", { name: "job", type: "Job" });
  await user.add("output", { name: "done", type: "Job" });
  await user.add("parameter", { name: "service", default: "1" });
  await user.add("state variable", { name: "current", type: "Job" });
  await user.add("phase", { name: "idle" });
  await user.add("phase", { name: "busy", lasts: "service" });
  await rule(user, "idle", "busy", "job");
  await user.add("code", { code: "current = msg;" }, ".inspector");
  await rule(user, "busy", "idle", "");
  await user.add("send", { port: "done", value: "current" }, ".inspector");
  await user.shoot("phases");

  await declare(user, "templates", "atomic", "Transducer");
  await user.add("input", { name: "done", type: "Job" });
  await user.add("output", { name: "report", type: "u64" });
  await user.add("state variable", { name: "solved", type: "u64" });
  await user.add("phase", { name: "watching", lasts: "30.25" });
  await user.add("input rule", { port: "done" }, ".inspector");
  await user.add("code", { code: 'solved += "one";' }, ".card");
  await user.add("phase", { name: "finished" });
  await rule(user, "watching", "finished", "");
  await user.add("send", { port: "report", value: "solved" }, ".inspector");
}

async function couple(user) {
  await user.click(`${named("Templates")} ${named("Main")}`);
  await user.add("output", { name: "report", type: "u64" });
  await user.add("component", { model: "Generator" });
  await user.add("component", { model: "Processor" });
  await user.fill(user.field("service"), "2.5");
  await user.key("Enter");
  await user.add("component", { model: "Transducer" });

  await user.drag(port("from generator.job"), port("to processor.job"), async () => {
    assert.deepEqual(await user.texts(".anchor.fits title"), [
      "to processor.job: Job",
      "to transducer.done: Job",
    ]);
    await user.shoot("coupling");
  });
  await user.find(named("coupling generator.job → processor.job"));
  await user.drag(port("from processor.done"), port("to generator.stop"));
  await user.drag(port("to transducer.done"), port("from processor.done"));
  await user.find(named("coupling processor.done → transducer.done"));

  await user.tabTo('[data-key="from transducer.report"]');
  await user.key("Enter");
  await user.key("Enter");
  await user.find(named("coupling transducer.report → report"));
  await user.add("coupling", { from: "transducer.report", to: "generator.stop" });
  await user.find(named("coupling transducer.report → generator.stop"));
  assert.equal((await user.texts(".wire")).length, 4);
  await user.sees(".status", /No problems/);
}

test("generator, processor and transducer are built and run without XML", async (context) => {
  const server = await studio(context, null, "gpt.xml");
  const user = await server.visit();
  await user.shoot("empty");
  await buildParts(user);
  await couple(user);

  await user.press("Simulate");
  await user.press("Reset");
  await user.reaches("crashed");
  await user.shoot("build-error");
  await user.click(".report .problem");
  await user.sees(".inspector .fault", /add-assign/);
  await user.shoot("build-error-at-its-place");
  await user.fill(".inspector textarea[aria-invalid=true]", "solved += 1;");
  await user.key("Control+Enter");
  await user.sees(".status", /No problems/);

  await user.press("Simulate");
  await user.press("Reset");
  await user.gone(".report");
  await user.reaches("paused");
  await user.click(named("transducer: Transducer"));
  await user.press("Plot solved");
  await user.click(named("processor: Processor"));
  await user.press("Plot the phase");
  await user.key("s");
  await user.sees(`${named("processor: Processor")} .phase`, /busy/);
  assert.deepEqual(await user.texts(".message"), ["{id: 0}"]);
  await user.shoot("step");
  await user.press("Resume");
  await user.reaches("finished");
  // Jobs are taken at 1, 4, … 25 and 28, and the last is not done by 30.25.
  await user.fill(named("Kind of event"), "Results");
  await user.sees(".event", /^30\.25outputreport9$/);
  await user.sees("figcaption", /transducer\.solved9/);
  await user.shoot("finished");

  assert.throws(() => server.read("gpt.xml"), /ENOENT/);
  await user.key("Control+s");
  await user.sees(".toast", /Saved/);
  const printed = execFileSync(process.env.DEVS, ["run", server.path("gpt.xml")], { encoding: "utf8" });
  assert.equal(printed, "30.25\treport\t9\n");
});
