//! Loads small programs, and compares their statements with a short notation.

use crate::base::budget::Limits;
use crate::c::load::{Loaded, Rejection, load};
use crate::c::program::object::Object;
use crate::c::program::statement::{Action, Callee, Statement};
use crate::c::program::value::Value;
use crate::c::program::{Function, Program};
use crate::c::request::CProgram;

/// The first `given` of the files are named in the request.
fn load_files(files: &[(&str, &str)], given: usize, flags: &str) -> Result<Loaded, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let text = text.replace("FOLDER", folder.path().to_str().unwrap());
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let request = CProgram {
        files: files[..given].iter().map(|(name, _)| folder.path().join(name)).collect(),
        preprocessor_flags: flags.split_whitespace().map(Into::into).collect(),
        ..CProgram::default()
    };
    load(&request, Limits::default()).map_err(|rejection| match rejection {
        Rejection::Refused(source, complaint) => {
            let places: Vec<&str> = complaint.spans.iter().map(|&it| source.slice(it)).collect();
            format!("{} at {}", complaint.problem, places.join(", "))
        }
        Rejection::Stopped(stop) => format!("{stop:?}"),
    })
}

fn program_of(units: &[&str]) -> Program {
    let files: Vec<_> = ["a.i", "b.i", "c.i"].into_iter().zip(units.iter().copied()).collect();
    load_files(&files, files.len(), "").unwrap().program
}

fn object(program: &Program, shown: &Object) -> String {
    match shown {
        Object::Variable(variable) => program.variables[*variable].name.clone(),
        Object::Behind(pointer, _) => format!("(*{})", value(program, pointer)),
        Object::Field(whole, field) => {
            format!("{}.{}", object(program, whole), program.variables[*field].name)
        }
        Object::Element(array, index) => {
            format!("{}[{}]", object(program, array), value(program, index))
        }
    }
}

fn value(program: &Program, shown: &Value) -> String {
    let parts: Vec<String> = shown.operands().iter().map(|it| value(program, it)).collect();
    match shown {
        Value::Constant(constant) => constant.to_string(),
        Value::Unknown(_) => "?".into(),
        Value::Variable(variable) => program.variables[*variable].name.clone(),
        Value::Function(function) => program.functions[*function].name.clone(),
        Value::Read(read) => object(program, read),
        Value::Address(target) => format!("&{}", object(program, target)),
        Value::Shift(_, by) => format!("{}{by:+}", parts[0]),
        Value::Checked(..) => parts.concat(),
        Value::Compare(comparison, _) => parts.join(comparison.symbol()),
        _ => {
            let name: String = format!("{shown:?}").chars().take_while(|it| *it != '(').collect();
            format!("{name}({})", parts.join(","))
        }
    }
}

fn block(program: &Program, shown: &[Statement]) -> String {
    let statement = |statement: &Statement| {
        let values: Vec<String> = statement.values().map(|it| value(program, it)).collect();
        let inner = statement.blocks().map(|it| format!("{{{}}}", block(program, it)));
        let (values, inner): (String, String) = (values.join(","), inner.collect());
        let result = statement.assigned().map(|it| format!("{}=", program.variables[it].name));
        let result = result.unwrap_or_default();
        match &statement.action {
            Action::Declare(_) | Action::Assign(..) => format!("{result}{values}"),
            Action::Store(target, _) => format!("{}={values}", object(program, target)),
            Action::Call(call) => match &call.callee {
                Callee::Function(id) => {
                    format!("{result}{}({values})", program.functions[*id].name)
                }
                Callee::Pointer(pointer, _) => {
                    format!("{result}*{}({values})", value(program, pointer))
                }
            },
            Action::If(..) => format!("if {values}{inner}"),
            Action::Loop(_) => format!("loop{inner}"),
            Action::Unordered(_) => format!("unordered{inner}"),
            Action::Label(label) => format!("{}:", program.labels[*label]),
            Action::Goto(label) => format!("goto {}", program.labels[*label]),
            Action::Return(_) => format!("return {values}"),
            Action::Assembly(_) => format!("asm({values})"),
            Action::Check(..) => "check".into(),
            other => format!("{other:?}"),
        }
    };
    shown.iter().map(statement).collect::<Vec<_>>().join("; ")
}

fn named<'p>(program: &'p Program, name: &str) -> Vec<&'p Function> {
    program.functions.values().filter(|function| function.name == name).collect()
}

/// The body of `f`, without a last `return` that gives nothing.
fn body(program: &Program) -> String {
    let shown = block(program, named(program, "f")[0].body.as_ref().unwrap());
    shown.strip_suffix("; return ?").unwrap_or(&shown).into()
}

/// Each line is a unit, `=>`, and the body of its `f`.
#[track_caller]
fn check_bodies(table: &str) {
    let rows = table.lines().filter_map(|line| line.split_once("=>"));
    let results = rows.map(|(text, wanted)| (text, body(&program_of(&[text])), wanted.trim()));
    let wrong: Vec<_> = results.filter(|(_, found, wanted)| found != wanted).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn typedefs_have_scopes() {
    check_bodies(
        "typedef void (*v)(int); void f(v v, int x) { v(x); } => *v(x)
        typedef int t; int g; void f(void) { { int t = 2; g = t * g; } t *p; } => t=2; g=Binary(t,g); p=
        typedef int t; void f(void) { for (t t = 0;;) break; t x = 1; goto t; t: ; } => t=0; loop{goto done}; done:; x=1
        typedef int t; int f(void) { enum { t = 4 }; return (t) + 1; } => return 5
        typedef int t; int f(int (t), unsigned t) { return t > 1; } => return t>1
        typedef int t; struct s { t t; t u; }; int f(struct s *p) { return p->t; } => return (*p).t",
    );
}

#[test]
fn old_and_new_dialects_are_read() {
    check_bodies(
        r#"extern g(); f(a, p) char *p; { register i = a; return i; } => i=a; return i
        static enum { A, B } g(void) { return B; } int f(void) <% int a<:1:>; return 1'000; %> => a=; return 1000
        [[gnu::noreturn]] void g(void); void f(int x) { [[maybe_unused]] l: int y = x; m: } => y=x
        enum e : unsigned char { A = 255 }; int f(enum e x) { x = A + 1; return x; } => x=0; return x
        int f(int *_Nonnull p, _Atomic(int) a, unsigned _BitInt(7) b) { return b; } => return Opaque(b)
        __asm__(".text"); int f(int café) { return 8 == sizeof(void *) && caf\u00e9; } => return café!=0
        int f(int x) { __auto_type y = x++; typeof(y) z = y ?: 3; return z; } => x=x+1; y=x-1; if y!=0{chosen=y}{chosen=3}; z=chosen; return z
        int f(int x) { switch (x) { case 1 ... 3: return 1; default: return 0; } } => if And(x>=1,x<=3){return 1}{return 0}
        void g(); void f(void) { void *p = &&b; a: g(); b: goto *p; } => p=1; g(); b:; goto b
        int g(int), h(char *); int f(int x) { return _Generic(x, char *: h, int: g, default: h)(x); } => from_g=g(x); return from_g
        int f(int x) { return __builtin_choose_expr(__builtin_types_compatible_p(typeof(x), char *), 1, 2); } => return 2
        void f(int x) { ({ __label__ l; goto l; x = 1; l: ; }); ({ __label__ l; x = 2; l: ; }); } => x=2
        int f(int x) { asm goto("" : "+r"(x) : : : l); return 0; l: return 1; } => x=Opaque(x); if ?{}{goto l}; return 0; l:; return 1"#,
    );
}

#[test]
fn addresses_are_never_dropped() {
    check_bodies(
        "long f(int *p, int *q) { return p - q; } => return Opaque(p,q)
        void *f(int *p) { return (void *) ((long) p ^ 1); } => return Cast(Binary(Cast(p),1))
        void g(void *); void f(int x) { int a[3]; g(a + x); } => a=; g(Cast(&a[x]))
        void f(char *p) { *p++ = 0; } => p=Offset(p,1); (*Offset(p,-1))=0
        int *f(int n, ...) { __builtin_va_list l; return __builtin_va_arg(l, int *); } => l=; operand=NextArgument(); return operand
        void g(void); void f(void) { (*g)(); (&g)(); ((int (*)()) g)(); } => g(); g(); *Cast(g)()
        int g; void f(int *p) { asm(\"incl g\" : \"=m\"(*p)); } => asm(p); (*p)=Opaque(p)",
    );
}

#[test]
fn values_are_copied_where_a_call_may_change_them() {
    check_bodies(
        "int n, g(void); int f(void) { return n < g(); } => unordered{operand=n}{from_g=g()}; return operand<from_g
        int g(void); int f(int n) { return n < g(); } => from_g=g(); return n<from_g
        int g(); int f(int n) { int r = n < g(); g(&n); return r; } => unordered{operand=n}{from_g=g()}; r=operand<from_g; g(&n); return r
        int *p, g(void); void f(void) { *p = g(); } => unordered{operand=p}{from_g=g()}; (*operand)=from_g
        int n, g(void); void f(int x) { x = g(); n = g(); } => x=g(); from_g=g(); n=from_g
        struct s { struct s *n; }; void *f(struct s *p, struct s *q) { return p->n->n = q; } => operand=(*p).n; (*operand).n=q; return Cast((*operand).n)
        int __VERIFIER_nondet_int(); int f() { switch (__VERIFIER_nondet_int()) case 1: return 1; } => operand=Any(); if operand==1{return 1}{}",
    );
}

#[test]
fn cleanups_run_at_every_exit() {
    let cleaned = |text: &str| text.replace('@', "__attribute__((cleanup(c)))");
    check_bodies(&cleaned(
        "void c(int *); int f(void) { int a @ = 1, b @ = 2; return a; } => a=1; b=2; operand=a; c(&b); c(&a); return operand
        void c(int *); void f(int x) { for (int a @;;) { int b @; if (x) break; } } => a=; loop{b=; if x!=0{c(&b); goto done}{}; c(&b)}; done:; c(&a)
        void c(int *); void f(int x) { l: ; int a @; m: { int b @; if (x) goto l; goto m; } } => l:; a=; m:; b=; if x!=0{c(&b); c(&a); goto l}{}; c(&b); goto m",
    ));
}

#[test]
fn initialisers_find_their_parts() {
    check_bodies(
        r#"struct s { int a[2], b; }; void f(void) { struct s x[] = {1, 2, 3, 4}; } => x=0; x[0].a[0]=1; x[0].a[1]=2; x[0].b=3; x[1].a[0]=4
        struct s { int a; struct { int b, c; }; int d; }; void f(void) { struct s x = {.c = 1, 2}; } => x=0; x..c=1; x.d=2
        struct s { union { int a, b; } u; char n[4]; int c; }; void f(void) { struct s x = {1, "a", 2}; } => x=0; x.u.a=1; x.n=?; x.c=2
        void f(void) { int a[] = {[1 ... 2] = 7, 8}, n = sizeof a / sizeof *a; } => a=0; a[1]=7; a[2]=7; a[3]=8; n=4
        struct s { double d; } t[] = {{1}, {2}, {3}}; int f(void) { return sizeof t / sizeof t[0]; } => return 3
        struct s { int a; }; struct t { struct s s; int b; }; void f(struct s y) { struct t x = {y, 1}; } => x=0; x.s=y; x.b=1
        struct s { char a[sizeof(double)]; int *b; }; void f(int *p) { struct s x = {1, p}; } => x=0; x.a[0]=1; x=Opaque(p)
        int f(void) { char s[] = "a\n" "b"; const int n = {sizeof s}; return n; } => s=?; n=4; return 4"#,
    );
}

#[test]
fn a_fault_in_a_body_costs_only_that_function() {
    let program = program_of(&["static inline void g(void) {} void f(int x) { g(); x = nowhere; }
        void h(void) { void inner(void) {} } void i(void) { 1 +; } int j(void) { return 1; }"]);
    assert_eq!(body(&program), r#"Refuse("`nowhere` is not declared"); g()"#);
    assert_eq!(named(&program, "f")[0].unread_words, ["g", "x", "nowhere"]);
    let is_read = |name| named(&program, name)[0].unread_words.is_empty();
    assert_eq!(["g", "h", "j"].map(is_read), [true, false, true]);
    let refusal = load_files(&[("a.i", "int x; int 3;")], 1, "").err();
    assert_eq!(refusal.unwrap(), "cannot parse this as C at 3");
}

#[test]
fn names_are_linked_in_any_order() {
    let program = program_of(&[
        r#"void old(void), w(void), label(void), _assert(int); void f(void) { old(); w(); label(); _assert(1); }
        __attribute__((weak)) void w(void) { f(); } void label(void) __asm__("real");
        __attribute__((weak)) void lone(void) {} __attribute__((weak)) int n = 1;"#,
        r#"void old(void) __attribute__((alias("new"))); static void new(void) {} void w(void) {}
        void real(void) {} void _assert(int holds) {} int n = 2; static inline void unused(void) {}
        static void early(void) {} static void (*p)(void) __attribute__((section(".init_array"))) = early;"#,
    ]);
    assert_eq!(body(&program), "new(); w(); real(); _assert(1)");
    assert_eq!(block(&program, named(&program, "w")[0].body.as_ref().unwrap()), "return ?");
    assert_eq!(["w", "lone"].map(|name| named(&program, name)[0].is_weak), [false, true]);
    assert_eq!(block(&program, &program.initialisers[0]), "n=2");
    assert!(named(&program, "early")[0].runs_unasked && named(&program, "unused").is_empty());
    let twice = load_files(&[("a.i", "void f() {}"), ("b.i", "void f() {}")], 2, "").err();
    assert_eq!(twice.unwrap(), "the function `f` is defined twice at f, f");
}

#[test]
fn a_field_is_one_variable_in_all_units() {
    let header = "typedef struct { int n; } A; typedef struct { int n; } B;";
    let program = program_of(&[
        "struct s; void g(struct s *); void f(struct s *p) { g(p); }",
        &format!("# 1 \"h.h\" 1\n{header}\n# 1 \"b.c\" 2\nstruct s {{ int d; }} x; B b;"),
        &format!("{header} struct s {{ int d; }} y; A a;"),
    ]);
    let fields = program.records.values().flat_map(|record| &record.fields);
    let names: Vec<String> = fields.map(|&field| program.full_name(field)).collect();
    assert_eq!(names, ["s.d", "B.n", "A.n"]);
    assert_eq!(program.records.len(), 3);
}

#[test]
fn a_typedef_in_another_unit_does_not_split_a_struct_without_a_tag() {
    let header = "struct { struct { int a; } *inner; int depth; } shared;";
    let program = program_of(&[header, "typedef struct { int a; } T;", header]);
    assert_eq!(program.variables.values().filter(|it| it.name == "depth").count(), 1);
}

#[test]
fn a_project_may_hold_several_programs_and_broken_files() {
    let entry =
        |file| format!(r#"{{"directory": "FOLDER", "file": "{file}", "command": "cc {file}"}}"#);
    let database = format!("[{}]", ["a.c", "b.c", "c.c", "d.c"].map(entry).join(","));
    let own = "void g(void) {} int main(void) { g(); }";
    let files = [
        ("a.c", own),
        ("b.c", own),
        ("c.c", "void g(void); void f(void) { g(); }"),
        ("d.c", "int 3;"),
    ];
    let files = [&[("compile_commands.json", &database[..])][..], &files].concat();
    let Loaded { program, doubts, .. } = load_files(&files, 1, "").unwrap();
    let callee = |function: &Function| function.body.as_ref().unwrap()[0].callee().unwrap();
    let own: Vec<_> = named(&program, "main").into_iter().map(callee).collect();
    assert_eq!(program.functions[callee(named(&program, "f")[0])].namesakes, own);
    assert_ne!(own[0], own[1]);
    assert!(doubts[0].1.to_string().contains("d.c` is left out: cannot parse this as C at"));
}

#[test]
fn flags_and_attributes_change_integer_types() {
    let text = "enum e { A }; enum __attribute__((packed)) p { B }; struct s { int b : 2; } s;
        typedef int small __attribute__((mode(QI)));
        void f(char c, enum e e, enum p p, small m) { c = 255; e = 257; p = 257; m = 257; s.b = 3; }";
    let shown = |flags| body(&load_files(&[("a.c", text)], 1, flags).unwrap().program);
    assert_eq!(shown("-fsigned-char"), "c=-1; e=257; p=1; m=1; s.b=-1");
    assert_eq!(shown("-funsigned-char -fshort-enums"), "c=255; e=1; p=1; m=1; s.b=-1");
    let clang =
        "# 1 \"<built-in>\"\n#define __CHAR_UNSIGNED__ 1\n#define __STDC__ 1\n# 1 \"a.i\"\n";
    assert_eq!(body(&program_of(&[&format!("{clang}void f(char c) {{ c = 255; }}")])), "c=255");
    assert_eq!(shown("-P -funsigned-char"), "c=255; e=257; p=1; m=1; s.b=-1");
}

#[test]
fn places_lead_through_macros_and_headers_to_what_was_written() {
    let main = "#include <assert.h>\n#include <stdlib.h>\n#include \"é.h\"\nvoid f(int x) {\n  assert(x); STEP(x); g(); free(0);\n}";
    let header = "#define STEP(x) x++\nstatic inline void g(void) {}";
    let Loaded { program, places, .. } =
        load_files(&[("a.c", main), ("é.h", header)], 1, "").unwrap();
    assert_eq!(body(&program), "if x!=0{}{check; Stop}; x=x+1; g(); free(0)");
    let f = named(&program, "f")[0];
    let written = |it: &Statement| places.source().slice(places.span(it.span));
    let texts: Vec<&str> = f.body.iter().flatten().map(written).collect();
    assert_eq!(texts, ["assert(x)", "STEP(x)", "g()", "free(0)", "}"]);
    let (file, line, _) = places.line(named(&program, "g")[0].span).unwrap();
    assert_eq!((file.ends_with("é.h"), line), (true, 2));
    assert_eq!(places.source().text(), format!("{main}\n{header}"));
    assert!(named(&program, "free")[0].is_standard);
}

#[test]
fn nesting_is_read_up_to_a_limit_and_refused_beyond_it() {
    let forms = [
        ("", "if (g()) x++; else ", ";", "", 9000),
        ("", "if (x) {", "x++;", "}", 4000),
        ("", "while (x) ", ";", "", 9000),
        ("", "switch (x) case 1: ", ";", "", 9000),
        ("x = ", "(", "1", ")", 4000),
        ("x = ", "!", "1", "", 19_000),
        ("x = ", "- ", "x", "", 19_000),
        ("x = ", "(int) ", "x", "", 19_000),
        ("x = ", "x + ", "1", "", 19_000),
        ("x = ", "g() && ", "1", "", 19_000),
        ("x = ", "x ? 1 : ", "1", "", 9000),
        ("", "x = ", "1", "", 19_000),
        ("", "g(", "1", ")", 4000),
        ("", "({", "1", ";})", 4000),
        ("x = ", "sizeof ", "x", "", 6000),
        ("int y = ", "{", "1", "}", 4000),
        ("int ", "(*", "y", ")", 3000),
        ("", "struct { ", "int y;", "} z;", 4000),
    ];
    for (before, opener, middle, closer, fitting) in forms {
        for (count, is_read) in [(fitting, true), (100_000, false)] {
            let (openers, closers) = (opener.repeat(count), closer.repeat(count));
            let text = format!("int x, g(); void f() {{ {before}{openers}{middle}{closers}; }}");
            // The statements are as deep when they are dropped.
            let work = move || {
                let program = program_of(&[&text]);
                let first = &named(&program, "f")[0].body.as_ref().unwrap()[0];
                !matches!(&first.action, Action::Refuse(text) if text.contains("too deeply"))
            };
            let thread = std::thread::Builder::new().stack_size(64 << 20).spawn(work);
            assert_eq!(thread.unwrap().join().unwrap(), is_read, "{count} of `{opener}`");
        }
    }
}
