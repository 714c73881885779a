<devs version="1">
  <include href="messages.xml"/>
  <rust src="logger.rs"/>

  <atomic name="Logger">
    <doc>Saves the truck's true places, every reading and each sensor's life, if `path` names a file.</doc>
    <param name="path" type="String"/>
    <input name="truck" type="Point"/>
    <input name="status" type="Status"/>
    <input name="reading" type="Reading"/>
    <state name="file" type="LogFile" init="LogFile::create(&amp;path)" opaque="true"/>

    <on port="truck"><do>file.write(format_args!("{},Truck,,{},{},", now, msg.x, msg.y));</do></on>
    <on port="status"><do>file.write(format_args!("{},{:?},{},,,", now, msg.stage, msg.sensor));</do></on>
    <on port="reading">
      <do>
        let Point { x, y } = msg.place;
        file.write(format_args!("{},Reading,{},{x},{y},{}", now, msg.sensor, msg.strength));
      </do>
    </on>
  </atomic>
</devs>
