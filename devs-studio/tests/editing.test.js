import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { test } from "node:test";
import { named, studio } from "./support.js";

const template = (name) => `${named("Templates")} ${named(name)}`;

/** Stands between a browser and the studio, so that the line can be cut. */
async function tunnel(context, address) {
  const [url, sockets, line] = [new URL(address), new Set(), { isCut: false }];
  const target = Number(url.port);
  const listener = createServer((near) => {
    if (line.isCut) return near.destroy();
    const far = connect(target, "127.0.0.1");
    for (const socket of [near, far]) sockets.add(socket.on("error", () => {}));
    near.pipe(far).pipe(near);
  });
  await once(listener.listen(0, "127.0.0.1"), "listening");
  const cut = () => ((line.isCut = true), sockets.forEach((socket) => socket.destroy()));
  context.after(() => (cut(), listener.close()));
  url.port = listener.address().port;
  return { address: url.href, cut, mend: () => (line.isCut = false) };
}

test("two browsers share one model", async (context) => {
  const server = await studio(context, "examples/gpt", "model.xml");
  const line = await tunnel(context, server.address);
  const [first, second] = [await server.visit(), await server.visit(line.address)];
  for (const user of [first, second]) await user.click(`${named("component processor")} .title`);
  await first.fill(".inspector [name=name]", "worker");
  await first.key("Enter");
  await second.find(named("coupling generator.job → worker.job"));
  await second.sees(".inspector [name=name]", /worker/);

  for (const user of [first, second]) {
    await user.click(template("Generator"));
    await user.click(`${named("phase active")} .title`);
  }
  await second.fill(".inspector [name=lasts]", "3.0 * period");
  await first.fill(".inspector [name=lasts]", "2.0 * period");
  await first.key("Enter");
  await second.sees(named("phase active"), /lasts 2\.0 \* period/);
  await second.key("Enter");
  await second.sees(".inspector [role=alert]", /changed/);
  await second.sees(".inspector [name=lasts]", /^3\.0/);
  await second.shoot("stale");
  await second.key("Escape");
  await second.sees(".inspector [name=lasts]", /^2\.0/);

  line.cut();
  await second.sees(".notice", /connection to the studio is lost/);
  await first.click(template("Generator"));
  await first.key("c");
  assert.equal(await first.submit({ name: "Burst" }), undefined);
  await first.click(template("Transducer"));
  await first.key("Delete");
  await first.sees("dialog", /transducer/);
  assert.equal(await first.submit(), undefined);
  line.mend();
  await second.find(template("Burst"));
  await second.gone(template("Transducer"));
  await second.gone(".notice");

  await second.key("Escape");
  await second.key("Control+z");
  await first.find(template("Transducer"));
  await first.key("Control+Shift+z");
  await second.gone(template("Transducer"));
});

test("saving keeps comments, and shows both sides of a clash", async (context) => {
  const server = await studio(context, "examples/wsn", "model.xml");
  const user = await server.visit();
  const before = server.read("antenna.xml");
  await user.shoot("editor");
  await user.click(`${named("component field")} .title`, 2);
  await user.sees(".crumbs", /field: Field/);
  await user.shoot("editor-field");
  await user.click(`${named("component sensor")} .title`, 2);
  await user.click(`${named("component battery")} .title`);
  await user.shoot("editor-sensor");
  await user.click(`${named("component antenna")} .title`, 2);
  await user.click(`${named("phase sending")} .title`);
  await user.shoot("editor-phases");
  for (const [view, content] of [
    ["Metrics", /Antenna/],
    ["XML", /<!-- First, because/],
    ["Rust", /pub struct Antenna/],
  ]) {
    await user.press(view);
    await user.sees(".canvas", content);
    await user.shoot(`editor-${view.toLowerCase()}`);
  }
  await user.press("Tables");
  const hop = "::-p-xpath(//section[@aria-label='Parameters']//tr[2]//input[@name='default'])";
  await user.fill(hop, "soon");
  await user.key("Enter");
  await user.sees("td .fault", /soon/);
  await user.shoot("editor-tables");
  await user.fill(hop, "0.005");
  await user.key("Enter");
  await user.sees(".status", /No problems/);
  assert.equal(server.read("antenna.xml"), before);
  await user.press("Save");
  await user.sees(".top", /Saved/);
  assert.equal(server.read("antenna.xml"), before.replace("0.002", "0.005"));

  server.write("antenna.xml", before);
  await user.sees("td input", /^0\.002$/);
  await user.fill(hop, "0.007");
  await user.key("Enter");
  await user.sees(".top .primary", /Save/);
  const outside = before.replace("0.002", "0.0011");
  server.write("antenna.xml", outside);
  await user.sees(".notice", /antenna\.xml has changed/);
  await user.press("Save");
  await user.sees("dialog [data-side=ours]", /0\.007/);
  await user.sees("dialog [data-side=theirs]", /0\.0011/);
  await user.shoot("conflict");
  assert.equal(server.read("antenna.xml"), outside);
  assert.equal(await user.submit(), undefined);
  assert.equal(server.read("antenna.xml"), before.replace("0.002", "0.007"));
  assert.match(server.read("model.xml.lost-1.txt"), /0\.0011/);
});

test("a specialisation is chosen in a repository, and names stay text", async (context) => {
  const server = await studio(context, "tests/studio/yard", "--db", "base.db");
  execFileSync(process.env.DEVS, [
    "repo",
    "--db",
    server.path("base.db"),
    "import",
    server.path("model.xml"),
  ]);
  const user = await server.visit();
  await user.click(template("Yard"));
  await user.click(`${named("component pest")} .title`);
  await user.fill(".inspector [name=member]", "Imp");
  await user.sees(`${named("Instances")} ${named("pest")}`, /Imp/);
  await user.shoot("family");

  const markup = '<img src="x" onerror="document.title = 1">';
  await user.click(`${named("component rover")} .title`);
  await user.fill(".inspector [name=count]", markup);
  await user.key("Enter");
  await user.sees(named("component rover"), /<img src/);
  await user.press("XML");
  await user.sees(".source", /&lt;img src/);
  assert.equal((await user.texts("img")).length, 1);
});

test("a page of another origin, or without the token, gets nothing", async (context) => {
  const server = await studio(context, "examples/gpt", "model.xml");
  const url = new URL(server.address);
  const { page } = await server.visit();
  assert.equal((await page.goto(url.origin)).status(), 403);

  const stranger = createServer((socket) =>
    socket
      .on("error", () => {})
      .once("data", () => socket.end("HTTP/1.0 200 OK\r\ncontent-type: text/html\r\n\r\n<p>")),
  );
  await once(stranger.listen(0, "127.0.0.1"), "listening");
  context.after(() => stranger.close());
  await page.goto(`http://127.0.0.1:${stranger.address().port}/`);
  const target = `${url.origin}/internal/run/stop${url.search}`;
  const [response] = await Promise.all([
    page.waitForResponse(target),
    page.evaluate(
      (target) => void fetch(target, { method: "POST", mode: "no-cors" }).catch(() => {}),
      target,
    ),
  ]);
  assert.equal(response.status(), 403);
});
