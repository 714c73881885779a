<devs version="1">
  <struct name="Message">
    <field name="id" type="u64"/>
    <field name="sent" type="f64"/>
  </struct>

  <atomic name="Processor">
    <doc>Takes its messages in order. One whose id an alert has named by then goes to the scanner
    unprocessed, after `inspection`, and that uses the alert up.</doc>
    <param name="time" type="f64" default="10"/>
    <param name="inspection" type="f64" default="0"/>
    <input name="in" type="Message"/>
    <input name="alertSignal" type="Message"/>
    <output name="out" type="Message"/>
    <output name="outVirus" type="Message"/>
    <state name="queue" type="VecDeque&lt;Message>"/>
    <state name="alerts" type="BTreeSet&lt;u64>"/>
    <phase name="idle">
      <on port="in" to="choosing"><do>queue.push_back(msg);</do></on>
    </phase>
    <phase name="choosing" lasts="0">
      <timeout if="queue.is_empty()" to="idle"/>
      <timeout if="alerts.contains(&amp;queue[0].id)" to="diverting"><do>alerts.remove(&amp;queue[0].id);</do></timeout>
      <timeout to="busy"/>
    </phase>
    <phase name="busy" lasts="time">
      <timeout to="choosing"><send port="out" value="queue[0]"/><do>queue.pop_front();</do></timeout>
    </phase>
    <phase name="diverting" lasts="inspection">
      <timeout to="choosing"><send port="outVirus" value="queue[0]"/><do>queue.pop_front();</do></timeout>
    </phase>
    <on port="in"><do>queue.push_back(msg);</do></on>
    <on port="alertSignal"><do>alerts.insert(msg.id);</do></on>
  </atomic>

  <atomic name="AntiVirus">
    <doc>Scans the suspects in order. It discards the infected, and hands the others back.</doc>
    <param name="time" type="f64" default="2"/>
    <param name="chance" type="f64" default="0.5"/>
    <input name="inVirus" type="Message"/>
    <output name="out" type="Message"/>
    <output name="virusDet" type="Message"/>
    <state name="queue" type="VecDeque&lt;Message>"/>
    <state name="infected" type="bool"/>
    <phase name="idle">
      <on port="inVirus" to="scanning"><do>queue.push_back(msg); infected = rng.chance(chance);</do></on>
    </phase>
    <phase name="scanning" lasts="time">
      <on port="inVirus"><do>queue.push_back(msg);</do></on>
      <timeout if="queue.len() > 1">
        <send port="virusDet" value="queue[0]" if="infected"/>
        <send port="out" value="queue[0]" if="!infected"/>
        <do>queue.pop_front(); infected = rng.chance(chance);</do>
      </timeout>
      <timeout to="idle">
        <send port="virusDet" value="queue[0]" if="infected"/>
        <send port="out" value="queue[0]" if="!infected"/>
        <do>queue.pop_front();</do>
      </timeout>
    </phase>
  </atomic>

  <coupled name="WorkStation">
    <input name="in" type="Message"/>
    <input name="alertSignal" type="Message"/>
    <output name="out" type="Message"/>
    <output name="virusDet" type="Message"/>
    <component name="processor" model="Processor"/>
    <component name="scanner" model="AntiVirus"/>
    <couple from="in" to="processor.in"/>
    <couple from="alertSignal" to="processor.alertSignal"/>
    <couple from="processor.out" to="out"/>
    <couple from="processor.outVirus" to="scanner.inVirus"/>
    <couple from="scanner.out" to="processor.in"/>
    <couple from="scanner.virusDet" to="virusDet"/>
  </coupled>

  <coupled name="SimpleNetwork">
    <input name="in" type="Message"/>
    <input name="alertSignal" type="Message"/>
    <output name="out" type="Message"/>
    <output name="virusDet" type="Message"/>
    <component name="station" model="WorkStation" count="2"/>
    <couple from="in" to="station[0].in"/>
    <couple from="station[0].out" to="station[1].in"/>
    <couple from="station[1].out" to="out"/>
    <couple from="alertSignal" to="station[*].alertSignal"/>
    <couple from="station[*].virusDet" to="virusDet"/>
  </coupled>
</devs>
