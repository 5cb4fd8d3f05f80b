"""The PRISM language: its syntax, expressions and properties. Every kind of model takes its properties from here."""
