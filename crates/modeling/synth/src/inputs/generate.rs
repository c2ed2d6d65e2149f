//! Random inputs. Each has a mood, so that holes, repeats and odd values meet each other often.

use fastrand::Rng;

use super::{Shape, Signature};
use crate::case::Input;
use crate::value::{Class, Object, Value};

const LONGEST_LIST: usize = 10;
const LONGEST_INNER_LIST: usize = 4;
const MOST_REST: usize = 5;

struct Generator<'g> {
    rng: &'g mut Rng,
    keys: &'g [Value],
    input: Input,
    spies: Vec<Value>,
    /// The length of most outer lists. Numbers among the arguments stay near it.
    length: usize,
    has_small_numbers: bool,
    /// The chance of a hole. The next three fields are chances too.
    holes: f32,
    oddities: f32,
    repeats: f32,
    truth: f32,
    /// The chance that this argument is a value from before, which the function may search for.
    seeking: f32,
    is_sorted: bool,
    /// Counts and positions stay low, which leaves long loops after them.
    is_modest: bool,
    earlier: Vec<(&'g Shape, Value)>,
    /// The few odd values of this input.
    palette: Vec<Value>,
}

impl Signature {
    /// Draws an input, and gives the spies in it. A plain input has all its arguments, and nothing unusual.
    pub fn draw(&self, rng: &mut Rng, is_plain: bool) -> (Input, Vec<Value>) {
        let mut chance = |share: f32, of: f32| if !is_plain && rng.f32() < share { of } else { 0.0 };
        let (holes, oddities, repeats) = (chance(0.35, 0.3), chance(0.35, 0.35), chance(0.4, 0.35));
        let holes = f32::max(holes, chance(0.04, 0.9));
        let mut generator = Generator {
            keys: &self.keys,
            input: Input::default(),
            spies: Vec::new(),
            length: rng.usize(..=LONGEST_LIST),
            has_small_numbers: rng.f32() < 0.35,
            holes,
            oddities,
            repeats,
            truth: [0.0, 0.15, 0.5, 0.5, 0.85, 1.0][rng.usize(..6)],
            seeking: 0.0,
            is_sorted: rng.f32() < 0.12,
            is_modest: rng.f32() < 0.4,
            earlier: Vec::new(),
            palette: Vec::new(),
            rng,
        };
        generator.input.this = self.this.as_ref().map(|shape| generator.value(shape, 0));
        let all = self.parameters.len();
        let count = if !is_plain && generator.chance(0.3) { generator.rng.usize(self.fewest..=all) } else { all };
        let more = if count == all { generator.size(MOST_REST) } else { 0 };
        for (position, shape) in self.parameters[..count].iter().chain(self.rest.iter().cycle().take(more)).enumerate()
        {
            generator.seeking = if position < count { 0.45 } else { 0.08 };
            let value = generator.value(shape, 0);
            generator.input.arguments.push(value);
        }
        (generator.input, generator.spies)
    }

    pub fn generate(&self, rng: &mut Rng, count: usize) -> Vec<Input> {
        (0..count).map(|_| self.draw(rng, false).0).collect()
    }
}

impl<'g> Generator<'g> {
    fn chance(&mut self, chance: f32) -> bool {
        self.rng.f32() < chance
    }

    fn size(&mut self, most: usize) -> usize {
        self.rng.usize(..=if self.is_modest { most.div_ceil(3) } else { most })
    }

    fn pick<T: Copy>(&mut self, from: &[T]) -> T {
        from[self.rng.usize(..from.len())]
    }

    fn value(&mut self, shape: &'g Shape, depth: usize) -> Value {
        let value = self.repeated(shape, depth).unwrap_or_else(|| self.fresh(shape, depth));
        self.earlier.push((shape, value));
        value
    }

    fn repeated(&mut self, shape: &Shape, depth: usize) -> Option<Value> {
        let chance = if depth == 0 && shape.is_any() {
            self.seeking.max(self.repeats)
        } else if depth == 0 || shape.is_primitive() {
            self.repeats
        } else {
            self.repeats / 3.0
        };
        if shape.is_spy || shape.function.is_some() || shape.is_number() && depth == 0 || !self.chance(chance) {
            return None;
        }
        let fits =
            |other: &Shape| !other.is_spy && if shape.is_any() { other.is_primitive() } else { shape.is_like(other) };
        let values: Vec<Value> =
            self.earlier.iter().filter(|(other, _)| fits(other)).map(|&(_, value)| value).collect();
        let value = self.rng.choice(values)?;
        let mut copy = match value.object() {
            Some(id) if !shape.is_primitive() && self.chance(0.6) => self.input.objects[id].clone(),
            _ => return Some(value),
        };
        // Equal, or nearly so.
        if self.chance(0.4) {
            let shift = self.rng.usize(..=copy.items.len());
            copy.items[shift..].reverse();
            copy.fields.pop();
        }
        Some(self.input.add(copy))
    }

    fn fresh(&mut self, shape: &'g Shape, depth: usize) -> Value {
        if shape.is_spy {
            let spy = self.input.add(Object::default());
            self.spies.push(spy);
            return spy;
        }
        if shape.has_oddities && self.chance(self.oddities) {
            return self.oddity();
        }
        let nullish = [(shape.has_undefined, Value::Undefined), (shape.has_null, Value::Null)];
        let nullish: Vec<Value> = nullish.into_iter().filter(|it| it.0).map(|it| it.1).collect();
        let sorts = [
            !shape.numbers.is_empty(),
            !shape.texts.is_empty(),
            shape.has_booleans,
            shape.list.is_some(),
            shape.tuple.is_some(),
            shape.record.is_some(),
            shape.function.is_some(),
        ];
        let sort = self.rng.choice((0..sorts.len()).filter(|&sort| sorts[sort]).collect::<Vec<_>>());
        if !nullish.is_empty() && (sort.is_none() || self.chance(self.oddities / 1.5)) {
            return self.pick(&nullish);
        }
        let object = match (sort, shape) {
            (Some(0), _) => return self.number(shape, depth).into(),
            (Some(1), _) => return self.text(shape),
            (Some(3), Shape { list: Some(item), .. }) => self.list(item, depth),
            (Some(4), Shape { tuple: Some(items), .. }) => {
                Object::array(items.iter().map(|item| self.value(item, depth + 1)).collect())
            }
            (Some(5), Shape { record: Some(fields), .. }) => self.record(fields, depth),
            (Some(6), Shape { function: Some(result), .. }) => Object {
                kind: Class::Function,
                ..Object::array((0..=LONGEST_LIST).map(|_| self.value(result, depth + 1)).collect())
            },
            _ => return Value::Boolean(self.chance(self.truth)),
        };
        self.input.add(object)
    }

    fn oddity(&mut self) -> Value {
        if self.palette.is_empty() {
            let object = self.input.add(Object::default());
            let all = [
                Value::Undefined,
                Value::Undefined,
                Value::Null,
                Value::Boolean(false),
                Value::Boolean(true),
                "".into(),
                "odd".into(),
                object,
            ];
            let (nan, zeros) = (vec![f64::NAN.into()], vec![0.0.into(), (-0.0).into()]);
            self.palette = self.rng.choice([vec![], vec![], nan, zeros]).unwrap_or_default();
            for _ in 0..self.rng.usize(1..=2) {
                self.palette.push(all[self.rng.usize(..all.len())]);
            }
        }
        self.palette[self.rng.usize(..self.palette.len())]
    }

    fn number(&mut self, shape: &Shape, depth: usize) -> f64 {
        let length = self.length as i32;
        let whole = match self.rng.u32(..100) {
            ..10 => self.pick(&shape.numbers) + f64::from(self.rng.i32(-2..=2)),
            _ if shape.is_number() && depth == 0 => f64::from(match self.rng.u32(..100) {
                _ if self.is_modest && self.chance(0.7) => self.size(self.length) as i32,
                ..45 => self.rng.i32(0..=length),
                45..65 => self.rng.i32(0..=length + 3),
                _ => self.rng.i32(-length - 3..0),
            }),
            _ if self.has_small_numbers => f64::from(self.rng.i32(-3..10)),
            _ => f64::from(self.rng.i32(-300..1000)),
        };
        let number = if shape.has_fractions && self.chance(self.oddities / 2.0) {
            whole + self.pick(&[0.5, 0.5, f64::NAN])
        } else {
            whole
        };
        if shape.is_positive { number.abs().max(1.0) } else { number }
    }

    fn text(&mut self, shape: &Shape) -> Value {
        match self.rng.u32(..100) {
            ..40 if shape.is_key => self.pick(&shape.texts),
            _ if shape.is_key => self.pick(self.keys),
            ..10 => self.pick(&shape.texts),
            _ if self.chance(self.oddities / 3.0) => "".into(),
            // With these letters, no word is the name of a built-in member.
            _ => (0..self.rng.usize(2..=4))
                .map(|_| self.pick(b"bcdfgjkmqvwxzA") as char)
                .collect::<String>()
                .as_str()
                .into(),
        }
    }

    fn list(&mut self, item: &'g Shape, depth: usize) -> Object {
        let length = match depth {
            0 if self.earlier.is_empty() || self.chance(0.5) => self.length,
            0 => self.rng.usize(..LONGEST_LIST),
            _ => self.rng.usize(..=LONGEST_INNER_LIST),
        };
        let mut items: Vec<Value> = (0..length)
            .map(|_| if self.chance(self.holes) { Value::Missing } else { self.value(item, depth + 1) })
            .collect();
        if self.is_sorted {
            items.sort_by(|a, b| a.number().unwrap_or(0.0).total_cmp(&b.number().unwrap_or(0.0)));
        }
        Object::array(items)
    }

    /// An outer object may be a table, so it gets further keys.
    fn record(&mut self, fields: &'g [(Value, Shape)], depth: usize) -> Object {
        let lack = if depth == 0 { self.pick(&[0.0, 0.0, 0.3, 0.8]) } else { self.holes / 2.0 };
        let mut object = Object::default();
        for &key in self.keys {
            let own = fields.iter().find(|field| field.0 == key);
            let field = own.or_else(|| {
                let other = self.rng.choice(fields)?;
                (depth == 0 && self.chance(0.6)).then_some(other)
            });
            if let Some((_, shape)) = field
                && !self.chance(lack)
            {
                object.fields.push((key, self.value(shape, depth + 1)));
            }
        }
        self.rng.shuffle(&mut object.fields);
        object
    }
}
