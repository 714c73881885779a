import assert from "node:assert/strict";
import { test } from "node:test";
import { named, port, studio } from "./support.js";

test("the sensor network is paused, changed and resumed", async (context) => {
  const server = await studio(context, "examples/wsn", "model.xml");
  const user = await server.visit();
  await user.press("Simulate");
  await user.fill(user.field("Seed"), "3");
  await user.fill(".pace input", "8");
  await user.press("Reset");
  await user.reaches("paused");
  await user.click(named("truck: Truck"));
  await user.press("Plot place.x");
  await user.press("Plot place.y");
  await user.press("Run");
  await user.sees(".clock b", /^([4-9]|\d\d)(\.|$)/);
  await user.press("Pause");
  await user.reaches("paused");
  await user.shoot("network-top");

  const onlooker = await server.visit(`${server.address}#run`);
  await onlooker.reaches("paused");
  await onlooker.sees("figcaption", /truck\.place\.y/);

  await user.click(`${named("field: Field")} .title`, 2);
  await user.click(`${named("sensor[*]: Sensor")} .title`);
  await user.sees(".inspector", /sensor\[0\]/);
  await user.shoot("network-field");
  const [models, changes] = [await user.figure("models"), await user.figure("changes")];
  await user.press("Add model");
  const site = {
    sensor: 99,
    place: { x: 1, y: 1 },
    sensing_range: 30,
    arrives: 500,
    expires: 600,
    hears_main: true,
  };
  assert.equal(
    await user.submit({ Model: "Sensor", Name: "sensor[99]", site: JSON.stringify(site) }),
    undefined,
  );
  await user.drag(port("from main.beacon"), port("to sensor[*].beacon"));
  assert.equal(await user.submit({ To: "sensor[99].beacon" }), undefined);
  await user.sees(".event", /changefieldaddCoupling from main\.beacon to sensor\[99\]/);
  assert.deepEqual([await user.figure("models"), await user.figure("changes")], [models + 4, changes + 2]);
  await user.press("sensor[99]");
  await user.press("Remove");
  assert.equal(await user.submit(), undefined);
  await user.sees(".inspector", /not in the run/);
  assert.equal(await user.figure("models"), models);

  await user.press("Change file");
  const refused =
    '<changes><change at="0"><removeModel name="logger"/><removeModel name="lorry"/></change></changes>';
  assert.match(await user.submit({ Changes: refused }), /refused.*lorry/);
  await user.press("Cancel");
  await user.press("Study");
  await user.find(named("logger: Logger"));

  const wire = named("truck.place → logger.truck");
  await user.tabTo(wire);
  await user.key("Delete");
  await user.gone(wire);
  await onlooker.gone(wire);
  await user.drag(port("from truck.place"), port("to logger.truck"));
  await user.find(wire);

  await user.click(`${named("logger: Logger")} .title`);
  await user.press("Inject into truck");
  assert.match(await user.submit({ Value: "north" }), /not a valid Point/);
  await user.fill("dialog textarea", '{"x": 123.5, "y": 4}');
  await user.key("Control+Enter");
  await user.gone("dialog[open]");
  await user.press("Step");
  await user.sees(".event", /loggertruck\{x: 123\.5, y: 4/);

  await user.press("Map: Field");
  await user.press("Resume");
  await user.sees(".clock b", /^[2-9]\d/);
  await user.sees(".legend", /sensors: idle\d+.*truck1detections[1-9]/);
  await user.sees(".clock b", /^[4-9]\d/);
  await user.shoot("map");
  assert.ok(
    (await user.page.$$eval(".trail", (all) => all.map((it) => it.getAttribute("d")).join(""))).split("L")
      .length > 60,
  );
  await user.fill(".pace input", "");
  await user.key("Enter");
  await user.reaches("finished");
  await onlooker.reaches("finished");
  await user.press("Stop");
  await user.reaches("stopped");

  // A sensor's marker is its antenna's, and stands for the whole sensor.
  await user.press("Reset");
  await user.reaches("paused");
  await user.fill(".pace input", "8");
  await user.key("Enter");
  await user.press("Run");
  await user.sees(".legend", /sensors: idle[1-9]/);
  await user.press("Stop");
  await user.reaches("stopped");
  const [x, y] = await user.page.evaluate(() => {
    const box = document.querySelector(".stage").getBoundingClientRect();
    const spots = document.querySelectorAll(".map > g")[2].querySelector(".spots").getAttribute("d");
    const [right, down] = spots.match(/-?[\d.]+/g).map(Number);
    return [box.x + right, box.y + down];
  });
  await user.page.mouse.click(x, y);
  await user.sees(".inspector h1", /^field\/sensor\[\d+\]$/);
});

test("every diagram of the sensor network opens with text that can be read", async (context) => {
  const user = await (await studio(context, "examples/wsn", "model.xml")).visit();
  await user.page.setViewport({ width: 1280, height: 720 });
  for (const name of ["Study", "Field", "Sensor", "Antenna", "Logger"]) {
    await user.click(`${named("Templates")} ${named(name)}`);
    await user.find(`.stage[aria-label$=" of ${name}"]`);
    const pixels = (all) => all.map((it) => parseFloat(getComputedStyle(it).fontSize) * it.getScreenCTM().a);
    assert.ok(Math.min(...(await user.page.$$eval(".stage text", pixels))) >= 10, name);
    await user.shoot(`diagram-${name}`);
  }
});

test("a run of 100,000 models and millions of events leaves the page responsive", async (context) => {
  const server = await studio(context, "tests/studio/yard", "model.xml");
  const user = await server.visit(`${server.address}#run`);
  await user.fill(user.field("rovers"), "100000");
  await user.press("Run");
  await user.reaches("running");
  await user.sees(".block", /100,000 × Rover/, 120_000);
  await user.click(`${named("rover[*]: Rover")} .title`);
  await user.sees(".inspector", /rover\[49\]/);
  await user.sees('[data-figure="internal"]', /,\d+,/, 240_000);
  await user.shoot("large");
  await user.press("Map: Yard");
  await user.sees(".legend", /5,000 of 100,000 are drawn/);
  await user.shoot("large-map");
  await user.key("r");
  await user.reaches("paused");
  // What keeps the page quick is that its size does not follow the run's.
  assert.ok((await user.page.$$eval("*", (all) => all.length)) < 6000);
});
