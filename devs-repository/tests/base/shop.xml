<!-- Every way in which one part of a model can name another. -->
<devs version="1" name="shop" top="Shop" until="50" resolution="1e-6">
  <doc>Orders, and those who serve them.</doc>
  <rust src="prices.rs"/>
  <enum name="Size"><variant name="Small"/><variant name="Large"/></enum>
  <struct name="Order"><field name="id" type="u64"/><field name="size" type="Size"/></struct>
  <struct name="Bill"><field name="id" type="u64"/></struct>

  <atomic name="Customer">
    <param name="first" type="Order" default='{"id": 1, "size": "Large"}'/>
    <output name="order" type="Order"/>
    <state name="id" type="u64" init="first.id"/>
    <phase name="waiting" lasts="1">
      <!-- One at a time. -->
      <timeout><send port="order" value="Order { id, size: Size::Small }"/><do>id += 1;</do></timeout>
    </phase>
  </atomic>

  <atomic name="Quick">
    <param name="speed" type="f64" default="2"/>
    <input name="order" type="Order"/>
    <output name="bill" type="Bill"/>
    <state name="queue" type="VecDeque&lt;Order>"/>
    <phase name="idle"><on port="order" to="busy"><do>queue.push_back(msg);</do></on></phase>
    <phase name="busy" lasts="price(&amp;queue[0]) / speed">
      <timeout to="idle"><send port="bill" value="Bill { id: queue[0].id }"/><do>queue.clear();</do></timeout>
    </phase>
  </atomic>
  <atomic name="Slow">
    <param name="speed" type="f64" default="1"/>
    <input name="order" type="Order"/>
    <output name="bill" type="Bill"/>
  </atomic>
  <family name="Clerk"><member model="Quick"/><member model="Slow"/></family>

  <atomic name="Manager">
    <state name="hired" type="usize" init="2"/>
    <phase name="hiring" lasts="10">
      <timeout>
        <change>
          <addModel name="clerk[hired]" model="Clerk"><set name="speed" value="3"/></addModel>
          <addCoupling from="clerk[hired].bill" to="bill"/>
        </change>
        <do>hired += 1;</do>
      </timeout>
    </phase>
  </atomic>

  <coupled name="Counter">
    <input name="order" type="Order"/>
    <output name="bill" type="Bill"/>
    <component name="clerk" model="Clerk" count="2"><set name="speed" value="4"/></component>
    <component name="manager" model="Manager"/>
    <couple from="order" to="clerk[0].order"/>
    <couple from="clerk[*].bill" to="bill"/>
    <select order="manager clerk[0]"/>
  </coupled>

  <coupled name="Shop">
    <output name="paid" type="u64"/>
    <component name="customer" model="Customer"/>
    <component name="counter" model="Counter"/>
    <component name="clock" model="Source"/>
    <couple from="customer.order" to="counter.order"/>
    <couple from="counter.bill" to="paid" map="msg.id"/>
  </coupled>

  <control name="Rush">
    <param name="lag" type="f64" default="1"/>
    <message type="Order" from="customer.order" to="counter/clerk[*].order" if="msg.id > 3"><delay by="lag"/></message>
    <schedule model="Quick"><advance value="ta"/></schedule>
  </control>
  <control name="Storm" use="Rush"><set name="lag" value="5"/></control>
  <control name="Post" use="Delay"><set name="from" value="**/clerk[*].bill"/><set name="by" value="1"/></control>

  <experiment name="speeds">
    <vary name="counter/clerk[*].speed" values="1,2"/>
    <set name="Storm.lag" value="2"/>
    <disable control="Rush"/>
    <measure name="customer.id"/>
    <plot measure="customer.id" over="counter/clerk[*].speed"/>
  </experiment>
</devs>
