<!-- One model for all tests of the studio's runs, since each different one must be compiled. -->
<devs version="1" top="Yard">
  <atomic name="Rover">
    <param name="start" type="f64"/>
    <input name="push" type="f64"/>
    <output name="place" type="f64"/>
    <state name="x" type="f64" init="start % 400.0"/>
    <state name="y" type="f64" init="(start / 400.0).floor()"/>
    <phase name="resting" lasts="1.0 + start % 997.0 / 997.0"><timeout to="rolling"/></phase>
    <phase name="rolling" lasts="1">
      <timeout to="resting"><send port="place" value="x"/><do>x += 1.0;</do></timeout>
    </phase>
    <on port="push"><do>x += msg;</do></on>
  </atomic>

  <atomic name="Gremlin">
    <input name="order" type="String"/>
    <on port="order">
      <do>
        print!("pid {} ", std::process::id());
        match msg.as_str() {
            "panic" => panic!("as ordered"),
            "abort" => std::process::abort(),
            "hang" => loop { std::thread::park() },
            _ => println!("says {msg}"),
        }
      </do>
    </on>
  </atomic>

  <atomic name="Imp">
    <input name="order" type="String"/>
  </atomic>

  <family name="Pest">
    <member model="Gremlin"/>
    <member model="Imp"/>
  </family>

  <coupled name="Yard">
    <param name="rovers" type="usize" default="2"/>
    <input name="order" type="String"/>
    <output name="place" type="f64"/>
    <!-- They stand in rows of 400. -->
    <component name="rover" model="Rover" count="rovers"><set name="start" value="index as f64"/></component>
    <component name="pest" model="Pest"/>
    <couple from="order" to="pest.order"/>
    <couple from="rover[*].place" to="place"/>
  </coupled>

  <control name="Mute" enabled="false">
    <message to="place"><drop/></message>
  </control>

  <view name="Yard">
    <markers of="rover[*]" x="x" y="y" label="rovers"/>
    <dots port="place" x="msg" y="-5"/>
  </view>
</devs>
