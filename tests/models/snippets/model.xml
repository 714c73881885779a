<devs version="1" top="Top" resolution="1e-3">
  <include href="model.xml"/>
  <enum name="Colour"><variant name="Red"/><variant name="Green"/></enum>
  <struct name="Job"><field name="id" type="u64"/><field name="label" type="String"/></struct>
  <struct name="Tree"><field name="children" type="Vec&lt;Tree>"/><field name="next" type="Option&lt;Box&lt;Tree>>"/></struct>
  <struct name="Settings">
    <field name="colour" type="Colour"/>
    <field name="weights" type="BTreeMap&lt;u8, xs:double>"/>
    <field name="pair" type="(i8, char)"/>
    <field name="limit" type="Option&lt;u32>"/>
  </struct>

  <atomic name="Talker">
    <param name="label" type="String" default="plain text"/>
    <param name="wait" type="u8" default="2"/>
    <param name="never" type="f64" default="inf"/>
    <param name="settings" type="Settings" default='{"colour": "Green", "weights": {"1": 2}, "pair": [-1, "x"]}'/>
    <param name="list" type="VecDeque&lt;i32>" default="[3, 1]"/>
    <output name="job" type="Job"/>
    <output name="text" type="String"/>
    <output name="number" type="f64"/>
    <output name="settings" type="Settings"/>
    <state name="id" type="u64" init="7"/>
    <state name="width" type="usize" init="3"/>
    <state name="log" type="Vec&lt;String>" init='vec![label.clone(); 1]'/>
    <state name="seen" type="BTreeSet&lt;Tree>"/>
    <state name="wide" type="[u8; 40]" init="[1; 40]" opaque="true"/>
    <state name="draw" type="f64" init="rng.uniform(1.0, 2.0)"/>
    <phase name="first" lasts="wait">
      <timeout to="second">
        <send port="job" value="Job { id, label: label.clone() }"/>
        <send port="text" value="label"/>
        <send port="text" value='"literal"'/>
        <send port="number" value="-1"/>
        <send port="number" each="i in 0..=2, j in 0..i" if="j != 1" value="(10 * i + j) as f64"/>
        <send port="number" each="i in 0..list[1] - 2" value="99"/>
        <send port="settings" value="settings"/>
        <do><![CDATA[
          // Comments stay, and id is not rewritten in them.
          let doubled: Vec<u64> = (0..2).map(|index| index * id).collect();
          for (index, now) in doubled.iter().enumerate() {
              assert!(*now <= id && matches!(index, 0 | 1 if width > 0), "{id} at {index}");
          }
          seen.insert(Tree::default());
          wide[39] += 1;
          log.push(format!("{id:>width$}|{now}|{elapsed}|{{id}}|{label}", label = wide[39]));
          log.push("two
          lines".replace("          ", "").to_string())
        ]]></do>
        <do>if id == 7 { return; } id = 0;</do>
        <do>
          let normal = rand_distr::Normal::new(5.0, 0.0).unwrap();
          id += normal.sample(rng) as u64 + rng.random_range(1..2_u64) + doubled[1];
          assert!((1.0..2.0).contains(&amp;draw) &amp;&amp; !rng.chance(0.0));
        </do>
      </timeout>
    </phase>
    <phase name="second" lasts="if elapsed == 0.0 { 0.5 } else { inf }">
      <timeout if="Job { id, label: String::new() }.id == 20" to="third">
        <send port="text" each="i in 0..log.len()" value="log[i].clone()"/>
      </timeout>
    </phase>
    <phase name="third" lasts="never"><timeout/></phase>
  </atomic>

  <atomic name="Keeper" confluent="external-first">
    <input name="job" type="Job"/>
    <output name="out" type="String"/>
    <state name="kept" type="Vec&lt;Job>"/>
    <state name="again" type="Vec&lt;Job>"/>
    <phase name="open" lasts="2">
      <timeout if="kept.is_empty()" to="tell"><do>again.push(Job::default());</do></timeout>
      <on port="job" if="Some(msg).is_some_and(|job| job.id > 100)" to="done"/>
    </phase>
    <phase name="tell" lasts="1">
      <timeout to="done"><send port="out" value='format!("{} {}", kept[0].id, again.len())'/></timeout>
    </phase>
    <phase name="done"/>
    <on port="job"><do>msg.id += 1; kept.push(msg);</do><do>again.push(msg)</do></on>
  </atomic>

  <atomic name="Splitter">
    <input name="job" type="Job"/>
    <output name="out" type="String"/>
    <feedthrough port="job" if="msg.id == 0"/>
    <feedthrough port="job"><send port="out" each="_ in 0..2" value="msg.label"/><send port="out" value="msg.label"/></feedthrough>
  </atomic>

  <coupled name="Top">
    <param name="suffix" type="String" default="!"/>
    <output name="job" type="Job"/>
    <output name="text" type="xs:string"/>
    <output name="number" type="xs:double"/>
    <output name="settings" type="Settings"/>
    <output name="kept" type="std::string::String"/>
    <output name="split" type="String"/>
    <output name="constant" type="f64"/>
    <output name="suffix" type="String"/>
    <component name="talker" model="Talker"/>
    <component name="keeper" model="Keeper"/>
    <component name="splitter" model="Splitter"/>
    <couple from="talker.job" to="job"/>
    <couple from="talker.job" to="keeper.job"/>
    <couple from="talker.job" to="splitter.job"/>
    <couple from="talker.job" to="constant" map="4" if="now == 0.0 &amp;&amp; elapsed == 0.0"/>
    <couple from="talker.job" to="suffix" map="suffix"/>
    <couple from="talker.text" to="text"/>
    <couple from="talker.number" to="number"/>
    <couple from="talker.settings" to="settings"/>
    <couple from="keeper.out" to="kept"/>
    <couple from="splitter.out" to="split" each="i in (1..=1)" map='format!("{msg}{suffix}{i}{now}")'/>
  </coupled>
</devs>
