<devs version="1">
  <include href="../base/messages.xml"/>

  <atomic name="Transmitter">
    <doc>Holds what its command post sends for the time on the air and the processing time.</doc>
    <param name="bits_per_second" type="f64" default="5000"><doc>0 stands for no limit.</doc></param>
    <param name="report_bits" type="f64" default="4000"/>
    <param name="order_bits" type="f64" default="2000"/>
    <param name="processing" type="f64" default="3"/>
    <input name="report" type="Report"/>
    <input name="order" type="Order"/>
    <output name="report" type="Report"/>
    <output name="order" type="Order"/>
    <state name="bit_time" type="f64" init="if bits_per_second > 0.0 { 1.0 / bits_per_second } else { 0.0 }"/>
    <state name="reports" type="VecDeque&lt;(f64, Report)>"/>
    <state name="orders" type="VecDeque&lt;(f64, Order)>"/>

    <phase name="holding"
           lasts="reports.front().map_or(inf, |held| held.0).min(orders.front().map_or(inf, |held| held.0)) - now">
      <on port="report" to="holding"><do>reports.push_back((now + report_bits * bit_time + processing, msg));</do></on>
      <on port="order" to="holding"><do>orders.push_back((now + order_bits * bit_time + processing, msg));</do></on>
      <timeout if="reports.front().is_some_and(|held| orders.front().map_or(inf, |other| other.0) >= held.0)">
        <send port="report" value="reports[0].1"/>
        <do>reports.pop_front();</do>
      </timeout>
      <timeout><send port="order" value="orders[0].1"/><do>orders.pop_front();</do></timeout>
    </phase>
  </atomic>
</devs>
