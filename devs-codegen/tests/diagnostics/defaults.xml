<devs version="1" top="A">
  <enum name="Colour"><variant name="Red"/><variant name="Green"/></enum>
  <struct name="Point"><field name="x" type="f64"/><field name="y" type="f64"/></struct>
  <atomic name="A">
    <param name="small" type="u8" default="256"/>
    <param name="half" type="f64" default="1.0 / 2.0"/>
    <param name="colour" type="Colour" default="Gren"/>
    <param name="partial" type="Point" default='{"x": 1}'/>
    <param name="list" type="Vec&lt;bool>" default="[true,"/>
  </atomic>
</devs>
