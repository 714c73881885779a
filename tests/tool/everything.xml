<!-- One model for the tests of times, statistics and formats, so that only one is compiled. -->
<devs version="1" top="Top" until="20">
  <enum name="Word"><variant name="TRUE"/><variant name="null"/><variant name="Plain"/></enum>
  <struct name="Parcel">
    <field name="weights" type="Vec&lt;Option&lt;f64>>"/>
    <field name="label" type="String"/>
    <field name="places" type="BTreeMap&lt;(i8, String), f32>"/>
    <field name="maybe" type="Option&lt;Option&lt;()>>"/>
  </struct>
  <struct name="Books"><field name="wait" type="Tally"/><field name="stock" type="TimeWeighted"/></struct>
  <struct name="Shift"><field name="from" type="f64"/><field name="word" type="Word"/></struct>

  <atomic name="Echo">
    <input name="float" type="f64"/><output name="float" type="f64"/>
    <input name="option" type="Option&lt;f64>"/><output name="option" type="Option&lt;f64>"/>
    <input name="text" type="String"/><output name="text" type="String"/>
    <input name="note" type="Option&lt;String>"/><output name="note" type="Option&lt;String>"/>
    <input name="letter" type="char"/><output name="letter" type="char"/>
    <input name="big" type="i128"/><output name="big" type="i128"/>
    <input name="word" type="Word"/><output name="word" type="Word"/>
    <input name="parcel" type="Parcel"/><output name="parcel" type="Parcel"/>
    <feedthrough port="float"><send port="float" value="msg"/></feedthrough>
    <feedthrough port="option"><send port="option" value="msg"/></feedthrough>
    <feedthrough port="text"><send port="text" value="msg"/></feedthrough>
    <feedthrough port="note"><send port="note" value="msg"/></feedthrough>
    <feedthrough port="letter"><send port="letter" value="msg"/></feedthrough>
    <feedthrough port="big"><send port="big" value="msg"/></feedthrough>
    <feedthrough port="word"><send port="word" value="msg"/></feedthrough>
    <feedthrough port="parcel"><send port="parcel" value="msg"/></feedthrough>
  </atomic>

  <atomic name="Clerk">
    <param name="word" type="Word"/>
    <table name="rota" type="Shift" src="rota.csv"/>
    <output name="call" count="rota.len()"/>
    <state name="größe" type="f64" init="f64::INFINITY"/>
    <state name="pair" type="(u8, f64)" init="(1, f64::INFINITY)"/>
    <state name="list" type="Vec&lt;Tally>" init="vec![Tally::default(); 2]"/>
    <state name="levels" type="Vec&lt;TimeWeighted>" init="vec![TimeWeighted::default(); 1]"/>
    <state name="books" type="Books"/>
    <state name="fresh" type="TimeWeighted"/>
    <state name="kept" type="TimeWeighted"/>
    <phase name="open" lasts="0">
      <timeout to="warm"><do>
        list[1].add(10.0);
        for level in [&amp;mut levels[0], &amp;mut books.stock, &amp;mut fresh, &amp;mut kept] { level.set(now, 4.0); }
      </do></timeout>
    </phase>
    <phase name="warm" lasts="10">
      <timeout to="done"><do>fresh = TimeWeighted::default(); fresh.set(now, 6.0); kept.restart(now);</do></timeout>
    </phase>
    <phase name="done"/>
  </atomic>

  <coupled name="Top">
    <input name="float" type="f64"/><output name="float" type="f64"/>
    <input name="option" type="Option&lt;f64>"/><output name="option" type="Option&lt;f64>"/>
    <input name="text" type="String"/><output name="text" type="String"/>
    <input name="note" type="Option&lt;String>"/><output name="note" type="Option&lt;String>"/>
    <input name="letter" type="char"/><output name="letter" type="char"/>
    <input name="big" type="i128"/><output name="big" type="i128"/>
    <input name="word" type="Word"/><output name="word" type="Word"/>
    <input name="parcel" type="Parcel"/><output name="parcel" type="Parcel"/>
    <component name="echo" model="Echo"/>
    <component name="clerk" model="Clerk"/>
    <component name="source" model="Source"><set name="limit" value="0"/></component>
    <component name="server" model="Server"><set name="service" value="7"/></component>
    <couple from="source.out" to="server.in"/>
    <couple from="float" to="echo.float"/><couple from="echo.float" to="float"/>
    <couple from="option" to="echo.option"/><couple from="echo.option" to="option"/>
    <couple from="text" to="echo.text"/><couple from="echo.text" to="text"/>
    <couple from="note" to="echo.note"/><couple from="echo.note" to="note"/>
    <couple from="letter" to="echo.letter"/><couple from="echo.letter" to="letter"/>
    <couple from="big" to="echo.big"/><couple from="echo.big" to="big"/>
    <couple from="word" to="echo.word"/><couple from="echo.word" to="word"/>
    <couple from="parcel" to="echo.parcel"/><couple from="echo.parcel" to="parcel"/>
  </coupled>
</devs>
