<devs version="1" top="Top">
  <struct name="Point"><field name="x" type="f64"/><field name="y" type="f64"/></struct>
  <atomic name="Rover">
    <output name="seen" type="Point"/>
    <state name="place" type="Point"/>
    <state name="pair" type="(f64, f64)"/>
  </atomic>
  <coupled name="Top"><component name="rover" model="Rover" count="2"/></coupled>
  <view name="Fine">
    <markers of="**" x="place.x" y="pair.1" radius="-2.5" by="place" trail="true" colour="red"/>
    <dots port="rover[0].seen" x="msg.x" y="msg.y"/>
  </view>
  <view name="Faulty">
    <markers of="rover[*]" x="plaec.x" y="place.z" radius="place"/>
    <markers of="rovers" x="place.x + 1" y="0" colour="pink"/>
    <dots port="rover[*].sen" x="0"/>
    <dots port="rover[i].seen" x="x" y="msg.y"/>
  </view>
  <view name="Fine"/>
</devs>
