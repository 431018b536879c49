//! `--plot` and `--axes`.

use std::fs;

use crate::support::*;

/// The centres of the markers.
fn markers(svg: &str) -> Vec<[i32; 2]> {
    let centre = |circle: &str| [1, 3].map(|part| circle.split('"').nth(part).unwrap().parse().unwrap());
    svg.split("<circle").skip(1).map(centre).collect()
}

#[test]
fn roots_are_markers_between_named_axes_with_a_legend() {
    let folder = Folder::new();
    folder.run("solve - --plot p.svg", CHORD).exits(0).says("2 solutions");
    let svg = folder.read("p.svg");
    for part in [">x</text>", ">y</text>", ">-2</text>", ">solution (2)</text>"] {
        assert!(svg.contains(part), "no {part} in\n{svg}");
    }
    // (-3, -4) lies left of (4, 3) and below it, and SVG counts downward.
    assert!(matches!(markers(&svg)[..], [[x0, y0], [x1, y1]] if x0 < x1 && y0 > y1), "{svg}");
}

#[test]
fn axes_choose_the_variables() {
    let model = "variables m[2][2] in [-9,9]; constraints m(1,1)^2 = 4; m(1,2) = 1; m(2,1) = -m(1,1); m(2,2) = 0; end";
    let folder = Folder::new();
    folder.run("solve - --plot p.svg --axes m(2,1),m(1,1)", model).exits(0);
    let svg = folder.read("p.svg");
    assert!(svg.contains(">m(2,1)</text>") && !svg.contains("m(1,2)"));
    assert!(matches!(markers(&svg)[..], [[x0, y0], [x1, y1]] if x0 < x1 && y0 < y1), "{svg}");
    folder.run("solve - --plot p.svg --axes x,z", CHORD).exits(2).complains("the variables are x, y");
}

#[test]
fn each_kind_has_its_own_colour() {
    let folder = Folder::new();
    folder.run("solve - --plot p.svg --tolerance 0.1 --max-nodes 100 --threads 1", DISC).exits(3);
    let svg = folder.read("p.svg");
    let fill = |kind| &svg.split(&format!("class=\"{kind}\" fill=\"")).nth(1).unwrap()[..7];
    let [inner, unknown, pending] = ["inner", "unknown", "pending"].map(fill);
    assert!(inner != unknown && unknown != pending && pending != inner);
}

#[test]
fn one_variable_no_box_and_no_bounds_can_be_drawn() {
    let folder = Folder::new();
    for (flags, model, roots) in [
        ("", ROOTS, 2),
        ("", "variables x; y; constraints x^2 + y^2 = -1; end", 0),
        ("--timeout 0", "variables x; y; constraints x*y = 1; end", 0),
    ] {
        folder.run(&format!("solve - --plot p.svg {flags}"), model);
        let svg = folder.read("p.svg");
        assert!(svg.ends_with("</svg>\n") && !svg.contains("NaN") && !svg.contains("inf"), "{svg}");
        assert_eq!(markers(&svg).len(), roots);
    }
}

#[test]
fn a_hundred_thousand_boxes_make_a_small_file() {
    let folder = Folder::new();
    let flags = "solve - --plot p.svg --contract hull --split bisect --tolerance 0.00005";
    folder.run(flags, DISC).exits(0);
    let svg = folder.read("p.svg");
    let counts = svg.split(" (").skip(1).map(|entry| entry.split(')').next().unwrap().replace(',', ""));
    assert!(counts.map(|count| count.parse::<usize>().unwrap()).sum::<usize>() > 100_000);
    assert!(svg.len() < 1 << 20, "{} bytes", svg.len());
}

#[cfg(unix)]
#[test]
fn a_name_stays_text() {
    let folder = Folder::new().with("<b>&\x07.mbx", CHORD);
    folder.run("solve <b>&\x07.mbx --plot p.svg", "").exits(0);
    assert!(folder.read("p.svg").contains(">&lt;b&gt;&amp;\u{fffd}.mbx</text>"));
}

#[test]
fn the_model_is_never_overwritten() {
    let folder = Folder::new().with("m.svg", CHORD).with("other.mbx", ROOTS);
    folder.run("solve m.svg --plot ./m.svg", "").exits(2).complains("would overwrite the model");
    folder.run("solve m.svg --plot other.mbx", "").exits(2).complains("does not end in .svg");
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("m.svg", folder.0.join("soft.svg")).unwrap();
        fs::hard_link(folder.0.join("m.svg"), folder.0.join("hard.svg")).unwrap();
        folder.run("solve m.svg --plot soft.svg", "").exits(2).complains("would overwrite");
        folder.run("filter m.svg --plot hard.svg", "").exits(2).complains("would overwrite");
        let model = fs::File::open(folder.0.join("m.svg")).unwrap();
        Run::of(command("solve - --plot m.svg").current_dir(&folder.0).stdin(model).spawn().unwrap())
            .exits(2);
    }
    assert_eq!([folder.read("m.svg"), folder.read("other.mbx")], [CHORD, ROOTS]);
}

#[test]
fn a_missing_folder_is_found_before_the_search() {
    Folder::new().run("solve - --plot absent/p.svg", ENDLESS).exits(1).complains("there is no folder absent");
}

#[test]
fn the_picture_of_the_readme_is_what_its_command_draws() {
    let folder = Folder::new().with("ripples.mbx", include_str!("../../examples/models/ripples.mbx"));
    folder.run("filter ripples.mbx --plot p.svg", "").exits(0);
    let stored =
        fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/hull-vs-box-set.svg")).unwrap();
    assert!(stored.contains("hull (HC4)") && stored.contains("box-set (10)"));
    assert!(folder.read("p.svg").lines().eq(stored.lines()));
}
