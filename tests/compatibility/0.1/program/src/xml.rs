include!(concat!(env!("OUT_DIR"), "/lamp.rs"));

fn twice(number: u32) -> u32 {
    2 * number
}

#[test]
fn what_a_build_script_generates() -> Result<(), devs_runtime::Error> {
    let mut room = setup().build()?;
    room.run()?;
    assert_eq!(room.take(Room::FLASH)[1], (2.0, Flash { number: 2, shade: Shade::Green }));
    assert_eq!(room.model::<Lamp>("lamp")?.count, 2);

    let lamp = devs_runtime::Setup::<Model>::new(Lamp::default().with_period(3.0)).until(4.0);
    let mut lamp = lamp.control(Dimmer::default().with_by(0.5)).enable("Dimmer").build()?;
    lamp.run()?;
    assert_eq!(lamp.take(Lamp::FLASH), [(3.5, Flash { number: 0, shade: Shade::Green })]);
    Ok(())
}
