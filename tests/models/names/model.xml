<devs version="1" name="awkward &quot;names&quot;" top="Model" until="10">
  <doc>Names that collide with Rust, with the runtime, or with one another.

  ```
  this is not a doctest
  ```

      nor is this, [nor a link], &lt;nor html>
  </doc>
  <struct name="Input"><field name="type" type="xs:int"/><field name="fn" type="xs:string"/></struct>
  <struct name="Option"><field name="größe" type="f64"/></struct>
  <struct name="Vec"><field name="x" type="u8"/></struct>
  <struct name="Box"/>
  <struct name="String"><field name="text" type="xs:string"/></struct>
  <struct name="Result"/>
  <struct name="Default"/>
  <struct name="Next"/>
  <struct name="Model"><field name="next" type="Next"/></struct>
  <struct name="__ModelMessage"/>
  <struct name="__ModelKindCoupled"/>
  <struct name="usize"/>
  <enum name="bool"><variant name="Maybe"/></enum>
  <struct name="str"><field name="truth" type="bool"/></struct>
  <struct name="Context"/>
  <struct name="devs"/>
  <struct name="serde"/>
  
  <struct name="match"><field name="a" type="xs:boolean"/></struct>
  <enum name="Error"><variant name="None"/><variant name="default"/><variant name="type"/><variant name="Error"/></enum>

  <atomic name="Input">
    <param name="type" type="Input" default='{"type": 3, "fn": "a \"b\" \\ {c}"}'/>
    <param name="Type" type="Error" default="type"/>
    <param name="default" type="f64" default="1"/>
    <input name="out" type="i64"/>
    <input name="cx" type="i64"/>
    <output name="out" type="Input"/>
    <output name="OUT" type="Error"/>
    <output name="phase" type="Option"/>
    <output name="info" type="xs:string"/>
    <output name="gen" type="r#match"/>
    <state name="cx" type="i64" init="1"/>
    <state name="out" type="i64" init="cx + 1"/>
    <state name="phase" type="i64" init="3"/>
    <state name="next" type="i64" init="4"/>
    <state name="changes" type="i64"/>
    <state name="network" type="i64" init="5"/>
    <state name="größe" type="f64" init="2"/>
    <phase name="self_" lasts="default">
      <timeout to="Self_">
        <send port="out" value="r#type"/>
        <send port="OUT" value="Type"/>
        <send port="phase" value="Option { größe }"/>
        <send port="info" each="message in 0..1" value='format!("{cx} {out} {phase} {next} {network} {message}")'/>
        <send port="gen" value="r#match { a: true }"/>
        <change><addModel name="loop" model="Output"/></change>
      </timeout>
    </phase>
    <phase name="Self_"/>
    <phase name="a_b"/>
    <phase name="AB"/>
    <phase name="_1"/>
    <phase name="待つ"/>
    <on port="cx"><do>let _: str = str { truth: bool::Maybe }; let request = msg; let value = request; changes += value;</do></on>
  </atomic>

  <atomic name="Output"><input name="in"/><output name="in"/></atomic>
  <atomic name="option"><input name="in"/><output name="in"/></atomic>
  <atomic name="Some"><output name="in"/><input name="in"/></atomic>
  <atomic name="モデル"><state name="数" type="i64"/><output name="出" type="String"/></atomic>
  <family name="msg"><member model="Output"/><member model="option"/><member model="Some"/></family>
  <coupled name="Box"><component name="self_" model="モデル"/></coupled>

  <coupled name="Model">
    <param name="in" type="u8" default="2"/>
    <input name="in" type="i64"/>
    <output name="in" type="Input"/>
    <output name="error" type="Error"/>
    <output name="size" type="Option"/>
    <output name="text" type="xs:string"/>
    <output name="match" type="match"/>
    <component name="in" model="Input"/>
    <component name="for" model="msg" count="r#in"/>
    <component name="if" model="Box" if="r#in > 1"/>
    <component name="configure" model="Box"/>
    <couple from="in" to="in.out"/>
    <couple from="in.out" to="in"/>
    <couple from="in.OUT" to="error"/>
    <couple from="in.phase" to="size"/>
    <couple from="in.info" to="text"/>
    <couple from="in.gen" to="match"/>
    <couple from="for[0].in" to="for[*].in"/>
  </coupled>

  <control name="Model">
    <state name="message" type="i64"/>
    <state name="target_1" type="Input"/>
    <state name="cx" type="i64" init="7"/>
    <message from="in.out"><do>message += 1; target_1 = msg;</do></message>
    <every period="cx" times="1"><inject to="in" value="Input { r#type: (message + cx) as i32, r#fn: target_1.r#fn.clone() }" type="Input"/></every>
  </control>
</devs>
