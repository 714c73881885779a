<devs version="1" top="Zoo" until="60">
  <doc>One model for nearly all tests, since each further one must be compiled.</doc>
  <enum name="Mode"><variant name="Off"/><variant name="Slow"/><variant name="Fast"/></enum>
  <struct name="Point"><field name="x" type="f64"/><field name="y" type="i32"/></struct>
  <struct name="Order">
    <field name="t" type="f64"/>
    <field name="name" type="String"/>
    <field name="mode" type="Mode"/>
    <field name="place" type="Point"/>
    <field name="limit" type="Option&lt;u32>"/>
    <field name="sizes" type="Vec&lt;u8>"/>
    <field name="rush" type="bool"/>
  </struct>
  <struct name="Load"><field name="size" type="u32"/><field name="note" type="Option&lt;String>"/></struct>

  <atomic name="Echo">
    <input name="real" type="f64"/><output name="real" type="f64"/>
    <input name="wide" type="u64"/><output name="wide" type="u64"/>
    <input name="huge" type="i128"/><output name="huge" type="i128"/>
    <input name="word" type="String"/><output name="word" type="String"/>
    <input name="mode" type="Mode"/><output name="mode" type="Mode"/>
    <input name="order" type="Order"/><output name="order" type="Order"/>
    <input name="list" type="Vec&lt;f64>"/><output name="list" type="Vec&lt;f64>"/>
    <input name="map" type="BTreeMap&lt;(u8, bool), String>"/><output name="map" type="BTreeMap&lt;(u8, bool), String>"/>
    <input name="ping"/><output name="ping"/>
    <feedthrough port="real"><send port="real" value="msg"/></feedthrough>
    <feedthrough port="wide"><send port="wide" value="msg"/></feedthrough>
    <feedthrough port="huge"><send port="huge" value="msg"/></feedthrough>
    <feedthrough port="word"><send port="word" value="msg"/></feedthrough>
    <feedthrough port="mode"><send port="mode" value="msg"/></feedthrough>
    <feedthrough port="order"><send port="order" value="msg"/></feedthrough>
    <feedthrough port="list"><send port="list" value="msg"/></feedthrough>
    <feedthrough port="map"><send port="map" value="msg"/></feedthrough>
    <feedthrough port="ping"><send port="ping"/></feedthrough>
  </atomic>

  <atomic name="Batcher">
    <doc>Sends the numbers of the jobs that it holds, when it is full or the first has waited long enough.</doc>
    <param name="size" type="usize" default="3"/>
    <param name="patience" type="f64" default="2"/>
    <input name="in" type="Job"/>
    <input name="extra" type="u64" count="2"/>
    <output name="batch" type="Vec&lt;u64>"/>
    <output name="lane" type="f64" count="2"/>
    <state name="held" type="Vec&lt;u64>"/>
    <state name="sent" type="usize"/>
    <state name="idle" type="f64"/>
    <phase name="empty"/>
    <phase name="filling" lasts="if held.len() >= size { 0.0 } else { patience }">
      <timeout to="empty">
        <send port="batch" value="held"/><send port="lane[sent % 2]" value="idle"/>
        <do>held.clear(); sent += 1;</do>
      </timeout>
    </phase>
    <on port="in" if="held.is_empty() || held.len() + 1 >= size" to="filling"><do>idle += elapsed; held.push(msg.id);</do></on>
    <on port="in"><do>idle += elapsed; held.push(msg.id);</do></on>
    <on port="extra" to="filling"><do>idle += elapsed; held.push(msg + index as u64);</do></on>
  </atomic>

  <atomic name="Fuse">
    <param name="after" type="f64" default="inf"/>
    <param name="how" type="String"/>
    <table name="loads" type="Load" src="loads.csv"/>
    <state name="told" type="String" init="how"/>
    <state name="total" type="u32" init="loads.iter().map(|load| load.size).sum()"/>
    <phase name="lit" lasts="after">
      <timeout>
        <do>while how == "hang" { std::hint::black_box(()); }</do>
        <do>if how == "crash" { std::process::abort(); }</do>
        <do>panic!("blown");</do>
      </timeout>
    </phase>
  </atomic>

  <atomic name="Shredder"><input name="in" type="Job"/></atomic>
  <atomic name="Counter">
    <input name="in" type="Job"/>
    <state name="count" type="u64"/>
    <on port="in"><do>count += 1;</do></on>
  </atomic>
  <family name="Exit"><member model="Shredder"/><member model="Counter"/></family>

  <coupled name="Zoo">
    <input name="real" type="f64"/><output name="real" type="f64"/>
    <input name="wide" type="u64"/><output name="wide" type="u64"/>
    <input name="huge" type="i128"/><output name="huge" type="i128"/>
    <input name="word" type="String"/><output name="word" type="String"/>
    <input name="mode" type="Mode"/><output name="mode" type="Mode"/>
    <input name="order" type="Order"/><output name="order" type="Order"/>
    <input name="list" type="Vec&lt;f64>"/><output name="list" type="Vec&lt;f64>"/>
    <input name="map" type="BTreeMap&lt;(u8, bool), String>"/><output name="map" type="BTreeMap&lt;(u8, bool), String>"/>
    <input name="ping"/><output name="ping"/>
    <input name="extra" type="u64" count="2"/>
    <output name="left" type="Job"/>
    <output name="batch" type="Vec&lt;u64>"/>
    <output name="lane" type="f64" count="2"/>

    <component name="echo" model="Echo"/>
    <couple from="real" to="echo.real"/><couple from="echo.real" to="real"/>
    <couple from="wide" to="echo.wide"/><couple from="echo.wide" to="wide"/>
    <couple from="huge" to="echo.huge"/><couple from="echo.huge" to="huge"/>
    <couple from="word" to="echo.word"/><couple from="echo.word" to="word"/>
    <couple from="mode" to="echo.mode"/><couple from="echo.mode" to="mode"/>
    <couple from="order" to="echo.order"/><couple from="echo.order" to="order"/>
    <couple from="list" to="echo.list"/><couple from="echo.list" to="list"/>
    <couple from="map" to="echo.map"/><couple from="echo.map" to="map"/>
    <couple from="ping" to="echo.ping"/><couple from="echo.ping" to="ping"/>

    <component name="source" model="Source"><set name="variation" value="1"/></component>
    <component name="queue" model="Queue"/>
    <component name="server" model="Server"><set name="service" value="0.8"/></component>
    <component name="sink" model="Sink"/>
    <component name="batcher" model="Batcher"/>
    <component name="exit" model="Exit"/>
    <component name="fuse" model="Fuse"/>
    <couple from="source.out" to="queue.in"/>
    <couple from="queue.out" to="server.in"/>
    <couple from="server.ready" to="queue.ready"/>
    <couple from="server.out" to="sink.in"/>
    <couple from="server.out" to="batcher.in"/>
    <couple from="server.out" to="exit.in"/>
    <couple from="server.out" to="left"/>
    <couple from="batcher.batch" to="batch"/>
    <couple each="i in 0..2" from="extra[i]" to="batcher.extra[i]"/>
    <couple each="i in 0..2" from="batcher.lane[i]" to="lane[i]"/>
  </coupled>

  <control name="Lag" use="RandomDelay" enabled="false"><set name="from" value="source.out"/><set name="mean" value="0.5"/></control>
  <control name="Halt" enabled="false">
    <every period="7"><log value='"closing time"'/><stop/></every>
  </control>
</devs>
