<devs version="1" name="bank" top="Bank" until="10">
  <struct name="Request">
    <field name="id" type="u64"/>
    <field name="amount" type="i64"/>
  </struct>

  <struct name="Receipt">
    <field name="id" type="u64"/>
    <field name="balance" type="i64"/>
  </struct>

  <atomic name="Client">
    <doc>Pays in a little more each time.</doc>
    <param name="period" type="f64" default="2"/>
    <output name="request" type="Request"/>
    <state name="id" type="u64"/>
    <phase name="saving" lasts="period">
      <timeout>
        <send port="request" value="Request { id, amount: 10 * (id as i64 + 1) }"/>
        <do>id += 1;</do>
      </timeout>
    </phase>
  </atomic>

  <atomic name="Teller">
    <doc>Books one request after another. By default that takes no time.</doc>
    <param name="delay" type="f64"/>
    <input name="request" type="Request"/>
    <output name="receipt" type="Receipt"/>
    <state name="balance" type="i64"/>
    <state name="queue" type="VecDeque&lt;Request>"/>
    <phase name="working" lasts="if queue.is_empty() { inf } else { delay }">
      <on port="request" if="queue.is_empty()" to="working"><do>queue.push_back(msg);</do></on>
      <on port="request"><do>queue.push_back(msg);</do></on>
      <timeout>
        <send port="receipt" value="Receipt { id: queue[0].id, balance: balance + queue[0].amount }"/>
        <do>balance += queue[0].amount; queue.pop_front();</do>
      </timeout>
    </phase>
  </atomic>

  <coupled name="Bank">
    <output name="request" type="Request"/>
    <output name="receipt" type="Receipt"/>
    <component name="client" model="Client"/>
    <component name="teller" model="Teller"/>
    <couple from="client.request" to="request"/>
    <couple from="client.request" to="teller.request"/>
    <couple from="teller.receipt" to="receipt"/>
  </coupled>
</devs>
