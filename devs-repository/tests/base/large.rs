//! Edits that reach many elements at once.

use devs_repository::__private::Repository;

use crate::{Base, delete, has, rename, set};

fn imported(body: &str) -> Result<Base, String> {
    let mut base = Base(Repository::in_memory().unwrap());
    let xml = format!(r#"<devs version="1" name="shop" top="T0">{body}</devs>"#);
    base.import(&xml, false).map(|_| base).map_err(|error| error.to_string())
}

#[test]
fn a_cascade_reaches_more_couplings_than_the_checker_lists() {
    const SIZE: usize = 600;
    let member = |i| {
        let (model, next) = (["A", "B"][usize::from(i == 7 || i == 9)], (i + 1) % SIZE);
        format!(r#"<component name="c{i}" model="{model}"/><couple from="c{i}.o" to="c{next}.i"/>"#)
    };
    let ports = r#"<input name="i" type="u64"/><output name="o" type="u64"/>"#;
    let ring: String = (0..SIZE).map(member).collect();
    let order: String = (0..SIZE).rev().map(|i| format!("c{i} ")).collect();
    let mut base = imported(&format!(
        r#"<atomic name="A">{ports}</atomic><atomic name="B">{ports}</atomic>
           <coupled name="T0">{ring}<select order="{order}"/></coupled>"#
    ))
    .unwrap();
    assert_eq!(base.after(rename("A/o", "out")).matches(".out\"").count(), SIZE - 2);
    assert_eq!(base.after(delete("A/o", true)).matches("<couple ").count(), 2);
    assert_eq!(base.after(set("A/o", "type", "u8", true)).matches("<couple ").count(), 2);
    let text = base.after(delete("A", true));
    has(&text, &[r#"<select order="c9 c7"/>"#]);
    assert_eq!((text.matches("<component ").count(), text.matches("<couple ").count()), (2, 0));
}

#[test]
fn a_random_hierarchy_is_refused_exactly_if_a_model_contains_itself() {
    const SIZE: usize = 6;
    let (mut random, mut refused) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..40 {
        let mut holds = [[false; SIZE]; SIZE].map(|row| row.map(|_| random.u8(..7) == 0));
        let model = |(outer, row): (usize, &[bool; SIZE])| {
            let part = |inner| format!(r#"<component name="c{inner}" model="T{inner}"/>"#);
            let parts: String = (0..SIZE).filter(|&inner| row[inner]).map(part).collect();
            format!(r#"<coupled name="T{outer}">{parts}</coupled>"#)
        };
        let outcome = imported(&holds.iter().enumerate().map(model).collect::<String>());
        // Warshall's transitive closure.
        for via in 0..SIZE {
            holds = holds.map(|row| std::array::from_fn(|inner| row[inner] || row[via] && holds[via][inner]));
        }
        let cyclic: Vec<_> = (0..SIZE).filter(|&model| holds[model][model]).collect();
        match outcome {
            Ok(_) => assert!(cyclic.is_empty(), "{holds:?}"),
            Err(error) => {
                refused += 1;
                assert!(
                    cyclic.iter().any(|model| error.contains(&format!("`T{model}` contains"))),
                    "{error}"
                );
            }
        }
    }
    assert!((10..35).contains(&refused), "{refused}");
}
