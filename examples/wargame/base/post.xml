<devs version="1">
  <include href="messages.xml"/>

  <atomic name="CommandPost">
    <doc>Each decision settles the oldest sighting: a report goes up, or an order to the next subordinate.</doc>
    <param name="number" type="usize"/>
    <param name="subordinates" type="usize"/>
    <param name="decision_time" type="f64"/>
    <param name="is_highest" type="bool"><doc>The highest post answers a report with an order.</doc></param>
    <input name="report" type="Report"/>
    <input name="order" type="Order"/>
    <output name="report" type="Report"/>
    <output name="order" type="Order"/>
    <state name="tasks" type="BTreeSet&lt;Task>"/>
    <state name="orders_given" type="usize"/>

    <phase name="working" lasts="if tasks.is_empty() { inf } else { decision_time }">
      <on port="report" if="tasks.is_empty()" to="working">
        <do>tasks.insert(Task { vehicle: msg.vehicle, goes_down: is_highest });</do>
      </on>
      <on port="report"><do>tasks.insert(Task { vehicle: msg.vehicle, goes_down: is_highest });</do></on>
      <on port="order" if="msg.to != number"/>
      <on port="order" if="tasks.is_empty()" to="working">
        <do>tasks.insert(Task { vehicle: msg.vehicle, goes_down: true });</do>
      </on>
      <on port="order"><do>tasks.insert(Task { vehicle: msg.vehicle, goes_down: true });</do></on>
      <timeout if="let Some(&amp;Task { vehicle, goes_down: true }) = tasks.first()">
        <send port="order" value="Order { to: orders_given % subordinates, vehicle }"/>
        <do>tasks.pop_first(); orders_given += 1;</do>
      </timeout>
      <timeout if="let Some(&amp;Task { vehicle, .. }) = tasks.first()">
        <send port="report" value="Report { vehicle }"/>
        <do>tasks.pop_first();</do>
      </timeout>
    </phase>
  </atomic>
</devs>
