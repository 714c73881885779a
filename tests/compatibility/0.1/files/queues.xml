<devs version="1" top="Shop" until="20" semantics="classic">
  <atomic name="Doubler" src="doubler.c">
    <param name="wait" type="f64" default="0.5"/>
    <input name="in" type="f64"/>
    <output name="out" type="f64"/>
  </atomic>

  <coupled name="Shop">
    <output name="done" type="u64"/>
    <output name="lost" type="u64"/>
    <output name="doubled" type="f64"/>
    <component name="source" model="Source"><set name="period" value="1"/><set name="variation" value="0"/><set name="limit" value="5"/></component>
    <component name="queue" model="Queue"><set name="capacity" value="1"/><set name="lifo" value="true"/></component>
    <component name="server" model="Server"><set name="service" value="2.5"/><set name="variation" value="0"/><set name="servers" value="1"/></component>
    <component name="router" model="Router"><set name="weights" value="vec![2.0, 1.0]"/><set name="random" value="false"/></component>
    <component name="sink" model="Sink"/>
    <component name="meter" model="Meter"/>
    <component name="doubler" model="Doubler"/>
    <select order="server source"/>
    <couple from="source.out" to="queue.in"/>
    <couple from="queue.out" to="server.in"/>
    <couple from="server.ready" to="queue.ready"/>
    <couple from="queue.dropped" to="lost" map="msg.id"/>
    <couple from="server.dropped" to="lost" map="msg.id"/>
    <couple from="server.out" to="router.in"/>
    <couple from="server.out" to="sink.in"/>
    <couple from="router.out0" to="done" map="msg.id"/>
    <couple from="router.out1" to="doubler.in" map="msg.born"/>
    <couple from="doubler.out" to="meter.in"/>
    <couple from="doubler.out" to="doubled"/>
  </coupled>
</devs>
