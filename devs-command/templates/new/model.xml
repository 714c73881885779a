<devs version="1" name="{{ name }}" top="Shop" until="10">
  <struct name="Job">
    <field name="id" type="u64"/>
  </struct>

  <atomic name="Source">
    <doc>Sends a new job each period.</doc>
    <param name="period" type="f64" default="2"/>
    <output name="out" type="Job"/>
    <state name="count" type="u64"/>
    <phase name="active" lasts="period">
      <timeout>
        <send port="out" value="Job { id: count }"/>
        <do>count += 1;</do>
      </timeout>
    </phase>
  </atomic>

  <atomic name="Server">
    <doc>Serves jobs one at a time, in the order of their arrival.</doc>
    <param name="service" type="f64" default="3"/>
    <input name="in" type="Job"/>
    <output name="out" type="Job"/>
    <state name="queue" type="VecDeque&lt;Job>"/>
    <phase name="idle">
      <on port="in" to="busy"><do>queue.push_back(msg);</do></on>
    </phase>
    <phase name="busy" lasts="service">
      <on port="in"><do>queue.push_back(msg);</do></on>
      <timeout if="queue.len() > 1">
        <send port="out" value="queue[0]"/>
        <do>queue.pop_front();</do>
      </timeout>
      <timeout to="idle">
        <send port="out" value="queue[0]"/>
        <do>queue.pop_front();</do>
      </timeout>
    </phase>
  </atomic>

  <coupled name="Shop">
    <output name="done" type="u64"/>
    <component name="source" model="Source"/>
    <component name="server" model="Server">
      <set name="service" value="2.5"/>
    </component>
    <couple from="source.out" to="server.in"/>
    <couple from="server.out" to="done" map="msg.id"/>
  </coupled>
</devs>

