<devs><struct name="Grams"><field name="n" type="u32"/></struct></devs>
