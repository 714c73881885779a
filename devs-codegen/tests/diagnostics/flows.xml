<devs version="1" top="Ward">
  <atomic name="Ward">
    <input name="in" type="u32"/>
    <output name="out" type="u32" opaque="true"/>
    <state name="flows" type="u32"/>
    <state name="item" type="u32"/>
    <resource name="bed" capacity="bed.waiting() + now" period="24"/>
    <resource name="lift" count="2" capacity="2.5"/>
    <store name="shelf" type="u32"/>
    <container name="tank"/>
    <phase name="idle"/>
    <flow name="both" on="in" every="1"/>
    <flow name="again" on="in">
      <acquire resource="bde"/>
      <use resource="lift[0]"/>
      <use resource="lift"><otherwise/></use>
      <acquire resource="bed" index="1"><wait/></acquire>
      <release resource="tank"/>
      <put to="shelf"/>
      <put to="tank" value="1"/>
      <get from="shelf" amount="1"/>
      <get from="shelf" name="part" filter="item > 1" within="1/2"><otherwise/></get>
      <wait until="now > rng.uniform(0.0, 1.0)"/>
      <first><wait for="1" within="2"/></first>
      <if test="true"><let name="inner" value="1"/><else/><do>inner += 1.0;</do></if>
      <do>inner += 1.0;</do>
      <let name="part" value="index"/>
      <start flow="unused" value="1"/>
      <call flow="workers"/>
      <interrupt flow="worker"/>
      <try><break/></try>
      <loop><do>item += 1;</do></loop>
    </flow>
    <flow name="workers" count="2"><release resource="bed"/><send port="out" value="msg"/></flow>
    <flow name="unused"><request/><timeout/></flow>
    <flow name="forgotten"/>
  </atomic>
</devs>
