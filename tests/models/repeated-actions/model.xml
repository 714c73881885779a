<devs version="1" top="Top" until="5">
  <atomic name="Node">
    <param name="id" type="usize"/>
    <input name="in" type="String"/>
    <output name="out" type="String"/>
    <feedthrough port="in"><send port="out" value='format!("{id}:{msg}")'/></feedthrough>
    <phase name="run" lasts="1">
      <timeout to="done"><send port="out" value='format!("{id} woke")'/></timeout>
    </phase>
    <phase name="done"/>
  </atomic>
  <coupled name="Top">
    <output name="out" type="String"/>
    <output name="copies" type="String"/>
    <component name="node" model="Node" count="3"><set name="id" value="index"/></component>
    <couple from="node[*].out" to="out"/>
  </coupled>
  <control name="Crowd">
    <state name="words" type="Vec&lt;String>" init='vec!["a".to_owned(); 2]'/>
    <schedule model="Node" if="now == 0.0"><advance value="inf"/></schedule>
    <every period="2" times="1">
      <do>words.shuffle(rng);</do>
      <inject to="node[k].in" each="k in 0..3" if="k != 1" value="words.choose(rng).unwrap().clone()"/>
    </every>
    <every period="3" times="1"><wake of="node[k]" each="k in 1..=2"/></every>
    <message from="node[2].out" if="now == 2.0"><copy to="copies" each="k in 1..msg.len()" after="k"/></message>
  </control>
</devs>
