<devs version="1" name="wargame" top="Battle" until="1400">
  <include href="base/model.xml"/>
  <rust src="decision.rs"/>

  <control name="RandomDecisions">
    <schedule model="CommandPost" if="ta.is_finite()"><advance value="random_decision_time(ta, now)"/></schedule>
  </control>

  <control name="Forwarding">
    <doc>The time that a message between two command posts takes on the air.</doc>
    <param name="bits_per_second" type="f64" default="5000"/>
    <param name="report_bits" type="f64" default="4000"/>
    <param name="order_bits" type="f64" default="2000"/>
    <message from="**/post.report" to="**/post.report"><delay by="report_bits / bits_per_second"/></message>
    <message from="**/post.order" to="**/post.order"><delay by="order_bits / bits_per_second"/></message>
  </control>

  <control name="Processing" use="Delay">
    <set name="from" value="**/post.*"/>
    <set name="to" value="**/post.*"/>
    <set name="by" value="3"/>
  </control>
</devs>
