<!-- The town without prefixes, type parameters or helper files. -->
<devs version="1" top="Town" until="3.5">
  <enum name="Size"><variant name="Small"/><variant name="Large"/></enum>
  <struct name="Figures"><field name="count" type="u64"/><field name="size" type="Size"/></struct>
  <struct name="Account"><field name="id" type="u64"/></struct>
  <atomic name="Pass" use="Delay" type="u32"/>
  <atomic name="Sender">
    <output name="out" type="u32"/>
    <phase name="on" lasts="1"><timeout><send port="out" value="7"/></timeout></phase>
  </atomic>
  <atomic name="LastFigures">
    <input name="in" type="Figures"/>
    <output name="out" type="Vec&lt;Figures>"/>
    <state name="kept" type="Figures"/>
    <phase name="idle"/>
    <phase name="full" lasts="0.5"><timeout to="idle"><send port="out" value="vec![kept]"/></timeout></phase>
    <on port="in" to="full"><do>kept = msg;</do></on>
  </atomic>
  <atomic name="LastPair">
    <input name="in" type="u32"/>
    <output name="out" type="Vec&lt;(u32, Vec&lt;u8>)>"/>
    <state name="kept" type="u32"/>
    <phase name="idle"/>
    <phase name="full" lasts="0.75"><timeout to="idle"><send port="out" value="vec![(kept, vec![])]"/></timeout></phase>
    <on port="in" to="full"><do>kept = msg + 7;</do></on>
  </atomic>
  <coupled name="Post">
    <output name="stats" type="Vec&lt;Figures>"/>
    <output name="weight" type="u32"/>
    <component name="sender" model="Sender"/>
    <component name="van" model="Pass"><set name="by" value="0.375"/></component>
    <component name="last" model="LastFigures"/>
    <couple from="sender.out" to="van.in"/>
    <couple from="van.out" to="last.in" map="Figures { count: 3, size: Size::Large }"/>
    <couple from="van.out" to="weight"/>
    <couple from="last.out" to="stats"/>
  </coupled>
  <coupled name="Town">
    <output name="post" type="Vec&lt;Figures>"/>
    <output name="bank" type="Account"/>
    <output name="mail" type="Vec&lt;Figures>"/>
    <output name="pair" type="Vec&lt;(u32, Vec&lt;u8>)>"/>
    <component name="post" model="Post"/>
    <component name="source" model="Source"><set name="period" value="1.5"/></component>
    <component name="mail" model="Post"/>
    <component name="pair" model="LastPair"/>
    <couple from="post.stats" to="post"/>
    <couple from="post.weight" to="pair.in"/>
    <couple from="source.out" to="bank" map="Account { id: msg.id + 100 }"/>
    <couple from="mail.stats" to="mail"/>
    <couple from="pair.out" to="pair"/>
  </coupled>
</devs>
