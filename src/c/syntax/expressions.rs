//! Expressions, by precedence climbing.

use super::tree::*;
use super::{BRACKET_DEPTH, CParser, ParseResult};
use crate::c::program::value::{Comparison, Operator};
use crate::c::text::words::{CHARACTER, NAME, NUMBER, STRING};

/// An operator that groups to the left, and how tightly it binds.
fn infix(role: &str) -> Option<(Infix, u8)> {
    use Infix::{Arithmetic, Compare};
    Some(match role {
        "*" => (Arithmetic(Operator::Multiply), 10),
        "/" => (Arithmetic(Operator::Divide), 10),
        "%" => (Arithmetic(Operator::Modulo), 10),
        "+" => (Arithmetic(Operator::Add), 9),
        "-" => (Arithmetic(Operator::Subtract), 9),
        "<<" => (Arithmetic(Operator::ShiftLeft), 8),
        ">>" => (Arithmetic(Operator::ShiftRight), 8),
        "<" => (Compare(Comparison::Less), 7),
        ">" => (Compare(Comparison::Greater), 7),
        "<=" => (Compare(Comparison::AtMost), 7),
        ">=" => (Compare(Comparison::AtLeast), 7),
        "==" => (Compare(Comparison::Equal), 6),
        "!=" => (Compare(Comparison::Unequal), 6),
        "&" => (Arithmetic(Operator::BitAnd), 5),
        "^" => (Arithmetic(Operator::BitXor), 4),
        "|" => (Arithmetic(Operator::BitOr), 3),
        "&&" => (Infix::And, 2),
        "||" => (Infix::Or, 1),
        _ => return None,
    })
}

fn prefix(role: &str) -> Option<Prefix> {
    Some(match role {
        "&" => Prefix::Address,
        "*" => Prefix::Star,
        "+" => Prefix::Plus,
        "-" => Prefix::Minus,
        "~" => Prefix::Complement,
        "!" => Prefix::Not,
        "__real__" => Prefix::Part,
        _ => return None,
    })
}

impl CParser<'_> {
    fn made(&self, form: ExprForm, start: usize) -> Expr {
        Expr { form, span: self.since(start) }
    }

    pub(super) fn expression(&mut self) -> ParseResult<Expr> {
        let (start, first) = (self.position, self.assignment()?);
        if self.next != "," {
            return Ok(first);
        }
        let mut parts = vec![first];
        while self.eat(",") {
            parts.push(self.assignment()?);
        }
        Ok(self.made(ExprForm::Comma(parts), start))
    }

    pub(super) fn assignment(&mut self) -> ParseResult<Expr> {
        let (start, target) = (self.position, self.conditional()?);
        let operator = match self.next.strip_suffix('=').map(infix) {
            None => return Ok(target),
            Some(Some((Infix::Arithmetic(operator), _))) => Some(operator),
            Some(_) => None,
        };
        self.advance();
        let value = self.nested(1, Self::assignment)?;
        Ok(self.made(ExprForm::Binary(Infix::Assign(operator), Box::new([target, value])), start))
    }

    pub(super) fn conditional(&mut self) -> ParseResult<Expr> {
        let (start, condition) = (self.position, self.binary(1)?);
        if !self.eat("?") {
            return Ok(condition);
        }
        let then = match self.next {
            ":" => None,
            _ => Some(Box::new(self.nested(BRACKET_DEPTH, Self::expression)?)),
        };
        self.expect(":")?;
        let otherwise = self.nested(2, Self::conditional)?;
        Ok(self.made(ExprForm::Conditional(Box::new(condition), then, Box::new(otherwise)), start))
    }

    fn binary(&mut self, least: u8) -> ParseResult<Expr> {
        self.chain(|this| {
            let (start, mut left) = (this.position, this.unary()?);
            while let Some((operator, level)) = infix(this.next).filter(|it| it.1 >= least) {
                this.advance();
                let right = this.binary(level + 1)?;
                this.link()?;
                left = this.made(ExprForm::Binary(operator, Box::new([left, right])), start);
            }
            Ok(left)
        })
    }

    fn operand(&mut self) -> ParseResult<Box<Expr>> {
        self.nested(1, Self::unary).map(Box::new)
    }

    fn is_at_cast(&self) -> bool {
        self.next == "(" && self.is_specifier_at(self.position + 1)
    }

    fn cast_type(&mut self) -> ParseResult<Box<TypeName>> {
        self.expect("(")?;
        let of = self.type_name()?;
        self.expect(")")?;
        Ok(Box::new(of))
    }

    fn unary(&mut self) -> ParseResult<Expr> {
        while self.eat("__extension__") {}
        let (start, role) = (self.position, self.next);
        let form = match (role, prefix(role)) {
            (_, Some(prefix)) => {
                self.advance();
                let operand = self.operand()?;
                // `_Generic` and `__builtin_choose_expr` may give any of their operands.
                let may_be_variable = matches!(
                    operand.form,
                    ExprForm::Name(_) | ExprForm::Generic(..) | ExprForm::Call(..)
                );
                if prefix == Prefix::Address && may_be_variable {
                    self.notes.addressed.extend(&self.tokens.all[start + 1..self.position]);
                }
                ExprForm::Unary(prefix, operand)
            }
            ("++" | "--", _) => {
                self.advance();
                ExprForm::Step { operand: self.operand()?, is_up: role == "++", gives_old: false }
            }
            ("&&", _) => {
                self.advance();
                let label = self.label()?;
                self.notes.labels[label].is_address_taken = true;
                ExprForm::Pointer { is_null: false }
            }
            ("sizeof" | "alignof", _) => {
                self.advance();
                let is_type =
                    self.is_at_cast() && self.role_at(self.group_end(self.position)) != "{";
                let of = match is_type {
                    true => BaseType::Same(self.cast_type()?),
                    false => BaseType::Of(self.nested(2, Self::operand)?),
                };
                if role == "sizeof" {
                    ExprForm::SizeOf(Box::new(of))
                } else {
                    ExprForm::Layout(vec![])
                }
            }
            _ if self.is_at_cast() => {
                let of = self.cast_type()?;
                if self.next == "{" {
                    let literal = ExprForm::Literal(of, self.initialiser_list()?);
                    return self.postfix(self.made(literal, start), start);
                }
                ExprForm::Cast(of, self.operand()?)
            }
            _ => {
                let primary = self.primary()?;
                return self.postfix(primary, start);
            }
        };
        Ok(self.made(form, start))
    }

    fn postfix(&mut self, mut inner: Expr, start: usize) -> ParseResult<Expr> {
        while let role @ ("[" | "(" | "." | "->" | "++" | "--") = self.next {
            self.advance();
            let form = match role {
                "[" => {
                    let index = self.nested(BRACKET_DEPTH, Self::expression)?;
                    self.expect("]")?;
                    ExprForm::Binary(Infix::Index, Box::new([inner, index]))
                }
                "(" => {
                    let arguments = self.nested(BRACKET_DEPTH, |it| it.list(")", Self::assignment));
                    ExprForm::Call(Box::new(inner), arguments?)
                }
                "." => ExprForm::Member(Box::new(inner), self.take(NAME)?),
                "->" => {
                    self.link()?;
                    let whole = self.made(ExprForm::Unary(Prefix::Star, Box::new(inner)), start);
                    ExprForm::Member(Box::new(whole), self.take(NAME)?)
                }
                _ => ExprForm::Step {
                    operand: Box::new(inner),
                    is_up: role == "++",
                    gives_old: true,
                },
            };
            self.link()?;
            inner = self.made(form, start);
        }
        Ok(inner)
    }

    fn primary(&mut self) -> ParseResult<Expr> {
        let (start, role) = (self.position, self.next);
        let form = match role {
            NAME if !self.is_type_name(start) => {
                let name = self.take(NAME)?;
                self.mention(name);
                ExprForm::Name(name)
            }
            NUMBER => ExprForm::Number(self.take(role)?),
            CHARACTER => ExprForm::Character(self.take(role)?),
            STRING => {
                while self.eat(STRING) {}
                ExprForm::String(self.tokens.all[start..self.position].to_vec())
            }
            "true" | "false" | "nullptr" => {
                self.advance();
                match role {
                    "nullptr" => ExprForm::Pointer { is_null: true },
                    _ => ExprForm::Truth(role == "true"),
                }
            }
            "(" if self.after_next() == "{" => {
                self.advance();
                let statements = self.nested(BRACKET_DEPTH, Self::block)?;
                self.expect(")")?;
                ExprForm::Statements(statements)
            }
            "(" => return self.in_parentheses(),
            _ if role == "_Generic" || role.starts_with("__builtin") => {
                self.advance();
                self.nested(BRACKET_DEPTH, |this| this.special_form(role))?
            }
            _ => return self.fail(),
        };
        Ok(self.made(form, start))
    }

    pub(super) fn in_parentheses(&mut self) -> ParseResult<Expr> {
        self.expect("(")?;
        let inner = self.nested(BRACKET_DEPTH, Self::expression)?;
        self.expect(")")?;
        Ok(inner)
    }

    fn before_comma<T>(&mut self, part: fn(&mut Self) -> ParseResult<T>) -> ParseResult<Box<T>> {
        let part = part(self)?;
        self.expect(",")?;
        Ok(Box::new(part))
    }

    /// What looks like a call, but has a type or a member among its arguments.
    fn special_form(&mut self, role: &str) -> ParseResult<ExprForm> {
        if role == "__builtin_has_attribute" {
            self.skip_parentheses()?;
            return Ok(ExprForm::Layout(Vec::new()));
        }
        self.expect("(")?;
        let form = match role {
            "_Generic" => {
                let selector = self.before_comma(Self::assignment)?;
                let association = |this: &mut Self| {
                    let of = if this.eat("default") { None } else { Some(this.type_name()?) };
                    this.expect(":")?;
                    Ok((of, this.assignment()?))
                };
                return Ok(ExprForm::Generic(selector, self.list(")", association)?));
            }
            "__builtin_va_arg" => {
                let list = self.before_comma(Self::assignment)?;
                ExprForm::NextArgument(list, Box::new(self.type_name()?))
            }
            "__builtin_convertvector" => {
                let vector = self.before_comma(Self::assignment)?;
                ExprForm::Reinterpret(Box::new(self.type_name()?), vector)
            }
            "__builtin_bit_cast" => {
                let of = self.before_comma(Self::type_name)?;
                ExprForm::Reinterpret(of, Box::new(self.assignment()?))
            }
            "__builtin_types_compatible_p" => {
                let first = *self.before_comma(Self::type_name)?;
                ExprForm::Compatible(Box::new([first, self.type_name()?]))
            }
            _ => {
                self.before_comma(Self::type_name)?;
                self.take(NAME)?;
                let index = |step| match step {
                    Designator::Indices(index, _) => Some(index),
                    Designator::Member(..) => None,
                };
                ExprForm::Layout(self.designators()?.into_iter().filter_map(index).collect())
            }
        };
        self.expect(")")?;
        Ok(form)
    }
}
