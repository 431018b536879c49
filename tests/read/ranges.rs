//! A range is proven not to be empty, however close its ends are.

use boxset::model::ModelError;
use boxset::{Expr, F64, Model, Set, System};

/// The places where a file may have a range.
fn files(range: &str) -> [String; 5] {
    [
        format!("constants c in {range}; variables x; constraints x = c; end"),
        format!("variables x in {range}; constraints end"),
        format!("variables x; constraints x in {range}; end"),
        format!("variables x; constraints x = 1 + {range}; end"),
        format!("Variables x in {range}; Constraints x >= 0;"),
    ]
}

fn compile(text: &str) -> Result<(), String> {
    let model = text.parse::<Model>().map_err(|error| error.to_string())?;
    System::<F64>::new(&model).map(drop).map_err(|error| error.to_string())
}

#[test]
fn a_range_that_is_empty_by_less_than_a_float_is_refused() {
    for text in files("[pi, 3.141592653589793]").into_iter().chain(files("[pi + 1e-300, pi]")) {
        assert!(compile(&text).is_err_and(|error| error.contains("reversed")), "{text}");
    }
}

#[test]
fn a_range_with_equal_or_close_ends_is_read() {
    for range in ["[pi, pi]", "[3.141592653589793, pi]", "[pi, pi + 1e-300]", "[sqrt(8), 2*sqrt(2)]"] {
        files(range).iter().for_each(|text| assert_eq!(compile(text), Ok(()), "{text}"));
    }
    for range in
        ["[gamma(pi), gamma(pi)]", "[exp(800), exp(801)]", "[exp(-900), exp(-800)]", "<ln(3), 1e-200>"]
    {
        assert_eq!(compile(&files(range)[0]), Ok(()), "{range}");
    }
}

#[test]
fn a_range_whose_order_is_not_proven_is_refused() {
    // The two are equal, by Euler's formula, so no enclosure parts them.
    let text = &files("[atan(1/2) + atan(1/3), pi/4]")[0];
    assert!(compile(text).is_err_and(|error| error.contains("may be empty")));
}

/// The digits are mpmath's.
#[test]
fn each_function_is_ordered_to_fifty_digits() {
    for (value, digits) in [
        ("pi", "3.14159265358979323846264338327950288419716939937510582097494"),
        ("sqrt(2)", "1.41421356237309504880168872420969807856967187537694807317668"),
        ("exp(-3.5)", "0.0301973834223185007397862923636198450716605322476570066713402"),
        ("exp(40)", "235385266837019985.407899910749034804508871617254555467236651"),
        ("ln(1000.5)", "6.90825515402378809996803797963645686050888365222567401853432"),
        ("ln(1e-9)", "-20.7232658369464111561619230921592778684099133976589567843"),
        ("log2(3)", "1.58496250072115618145373894394781650875981440769248106045575"),
        ("log10(7)", "0.845098040014256830712216258592636193483572396323965406503635"),
        ("cbrt(-5)", "-1.70997594667669698935310887254386010986805511054305492438286"),
        ("sin(100)", "-0.506365641109758793656557610459785432065032721290657323443392"),
        ("cos(0.25)", "0.968912421710644784144595449494189199804134190287442831148128"),
        ("tan(1.5)", "14.1014199471717193876460836519877564456595435772358618661233"),
        ("asin(-0.75)", "-0.848062078981481008052944338998418080073366213263112642860718"),
        ("acos(0.25)", "1.31811607165281796574566425464604046984639096659071471685355"),
        ("atan(50)", "1.55079899282174608617056849473815495414935150100104442658158"),
        ("sinh(2)", "3.62686040784701876766821398280126170488634201232113572130948"),
        ("cosh(-2)", "3.76219569108363145956221347777374610829397355823071160277764"),
        ("tanh(0.5)", "0.462117157260009758502318483643672548730289280330113038552732"),
        ("asinh(-3)", "-1.81844645923206682348369896356070899378625394276812161745174"),
        ("acosh(3)", "1.76274717403908605046521864995958461805632065652327082150659"),
        ("atanh(0.5)", "0.549306144334054845697622618461262852323745278911374725867347"),
        ("3^pi", "31.5442807001975439605463031174057078905512547982813846693998"),
        ("pi^(-3)", "0.0322515344331994891844220526885636885930633361474780767345817"),
        ("hypot(1, pi)", "3.29690830947561515876058918031518884506499714143815570463571"),
        ("atan2(-1, 3)", "-0.321750554396642193401404614358661319020755295557656191432803"),
        ("abs(min(-pi, 1)) + max(0, 1/3)", "3.47492598692312657179597671661283621753050273270843915430828"),
    ] {
        let [below, above] = ["-", "+"].map(|sign| format!("{digits} {sign} abs({digits})/1e50"));
        for (lo, hi) in [(&*below, value), (value, &*above)] {
            assert_eq!(compile(&files(&format!("[{lo}, {hi}]"))[0]), Ok(()), "{value}");
            let reversed = compile(&files(&format!("[{hi}, {lo}]"))[0]);
            assert!(reversed.is_err_and(|error| error.contains("reversed")), "{value}");
        }
    }
}

#[test]
fn the_builder_proves_its_ranges_too() {
    let uses: [fn(&mut Model, Expr, Expr); 4] = [
        |model, lo, hi| _ = model.var("y", lo..=hi),
        |model, lo, hi| model.require(model.find("x").unwrap().eq(Expr::interval(lo, hi))),
        |model, lo, hi| model.require(!model.find("x").unwrap().within(Set::between(lo, hi))),
        |model, lo, hi| model.table(&[model.find("x").unwrap()], [[Expr::interval(lo, hi)]]),
    ];
    for add in uses {
        let compiled = |lo, hi| {
            let mut model = Model::new();
            model.var("x", ..);
            add(&mut model, lo, hi);
            System::<F64>::new(&model).map(drop)
        };
        let float = || Expr::from(std::f64::consts::PI);
        assert_eq!(compiled(Expr::pi(), float()), Err(ModelError::Reversed));
        assert_eq!(compiled(float(), Expr::pi()), Ok(()));
        assert_eq!(compiled(Expr::pi(), Expr::pi()), Ok(()));
        assert_eq!(compiled(Expr::interval(0, 2), Expr::interval(1, 3)), Ok(()));
    }
}

#[test]
fn a_new_value_of_a_constant_cannot_empty_a_range() {
    let mut model = Model::new();
    let x = model.var("x", ..);
    let end = model.constant("end", 4);
    model.require(x.eq(Expr::interval(Expr::pi(), end)));
    let mut system = System::<F64>::new(&model).unwrap();
    model.set(end, std::f64::consts::PI).unwrap();
    assert_eq!(system.update(&model), Err(ModelError::Reversed));
}
