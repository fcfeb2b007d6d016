//! Keeps a struct as a map, under names that are fixed by hand.
//!
//! A derived `Serialize` would take the names from the fields, so renaming a private field would
//! change the format. It would also read a missing `Option` as `None`, and so hide the damage.

use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, Error, IntoDeserializer, Visitor};

/// Finds a key among the stored names of a struct. An unknown key gives the empty name.
pub(crate) struct Key(pub &'static [&'static str]);

impl<'de> DeserializeSeed<'de> for Key {
    type Value = &'static str;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

impl Visitor<'_> for Key {
    type Value = &'static str;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("the name of a field")
    }

    fn visit_u64<E: Error>(self, index: u64) -> Result<Self::Value, E> {
        Ok(self.0.get(index as usize).unwrap_or(&""))
    }

    fn visit_str<E: Error>(self, key: &str) -> Result<Self::Value, E> {
        self.visit_bytes(key.as_bytes())
    }

    fn visit_bytes<E: Error>(self, key: &[u8]) -> Result<Self::Value, E> {
        Ok(self.0.iter().find(|name| name.as_bytes() == key).unwrap_or(&""))
    }
}

/// The value of a field that the input lacks. In a snapshot that is an error. Users also keep public
/// types in text formats such as TOML, which write `None` by leaving the field out.
pub(crate) fn missing<'de, T: serde::Deserialize<'de>, E: Error>(
    name: &'static str,
    is_text: bool,
) -> Result<T, E> {
    let none = is_text.then(|| T::deserialize(IntoDeserializer::<E>::into_deserializer(())).ok());
    none.flatten().ok_or_else(|| E::missing_field(name))
}

/// Implements `Serialize` and `Deserialize`; see [`stored!`](super::stored).
macro_rules! named_fields {
    ($type:ident $(<$parameter:ident>)? {
        $($field:ident: $name:literal $(via $adapter:ident)? $(= $default:expr)?),* $(,)?
    } $(without { $($(#[$condition:meta])* $unstored:ident),* })?) => {
        #[allow(unused_parens, clippy::double_parens, reason = "they hold an optional adapter")]
        const _: () = {
            use serde::de::{Deserialize, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess};
            use serde::ser::{Serialize, SerializeStruct, Serializer};
            use $crate::storage::named::{Key, missing};

            const NAMES: &[&str] = &[$($name),*];

            impl$(<$parameter: Serialize>)? Serialize for $type$(<$parameter>)? {
                fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
                    let mut fields = serializer.serialize_struct(stringify!($type), NAMES.len())?;
                    $(fields.serialize_field($name, &$($crate::storage::adapters::$adapter)?(&self.$field))?;)*
                    fields.end()
                }
            }

            struct Fields<T> {
                is_text: bool,
                of: std::marker::PhantomData<T>,
            }

            impl<'de, $($parameter: Deserialize<'de>)?> serde::de::Visitor<'de> for Fields<$type$(<$parameter>)?> {
                type Value = $type$(<$parameter>)?;

                fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                    formatter.write_str(concat!("struct ", stringify!($type)))
                }

                fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> std::result::Result<Self::Value, A::Error> {
                    $(let $($crate::storage::adapters::$adapter)?($field) =
                        items.next_element()?.ok_or_else(|| A::Error::missing_field($name))?;)*
                    Ok($type { $($field,)* $($($(#[$condition])* $unstored: Default::default(),)*)? })
                }

                fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> std::result::Result<Self::Value, A::Error> {
                    $(let mut $field = None;)*
                    while let Some(key) = map.next_key_seed(Key(NAMES))? {
                        match key {
                            $($name => $field = Some(map.next_value()?),)*
                            _ => _ = map.next_value::<IgnoredAny>()?,
                        }
                    }
                    $(let $($crate::storage::adapters::$adapter)?($field) =
                        $field$(.or(Some($default)))?.map_or_else(|| missing::<_, A::Error>($name, self.is_text), Ok)?;)*
                    Ok($type { $($field,)* $($($(#[$condition])* $unstored: Default::default(),)*)? })
                }
            }

            impl<'de, $($parameter: Deserialize<'de>)?> Deserialize<'de> for $type$(<$parameter>)? {
                fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
                    let fields = Fields::<Self> { is_text: deserializer.is_human_readable(), of: std::marker::PhantomData };
                    deserializer.deserialize_struct(stringify!($type), NAMES, fields)
                }
            }
        };
    };
}
pub(crate) use named_fields;

#[cfg(test)]
mod tests {
    use ciborium::{Value, cbor};

    #[derive(Debug, PartialEq)]
    struct Door {
        renamed: Option<u32>,
        later: u32,
        cache: u32,
    }

    crate::storage::stored! { Door { renamed: "width", later: "rate" = 7 } without { cache } }

    #[test]
    fn a_field_is_kept_under_its_stored_name() {
        let stored = Value::serialized(&Door { renamed: Some(2), later: 3, cache: 4 }).unwrap();
        assert_eq!(stored, cbor!({ "width" => 2, "rate" => 3 }).unwrap());
        let read: Door = stored.deserialized().unwrap();
        assert_eq!(read, Door { renamed: Some(2), later: 3, cache: 0 });
    }

    #[test]
    fn a_missing_field_is_an_error_unless_it_has_a_default() {
        let read = |stored: Value| stored.deserialized::<Door>();
        let error = read(cbor!({ "rate" => 3 }).unwrap()).unwrap_err();
        assert!(error.to_string().contains("width"), "{error}");
        assert_eq!(read(cbor!({ "width" => null }).unwrap()).unwrap().later, 7);
    }

    #[cfg(feature = "scenario")]
    #[test]
    fn a_text_format_may_leave_out_none() {
        assert_eq!(toml::from_str::<Door>("rate = 3").unwrap().renamed, None);
    }
}
