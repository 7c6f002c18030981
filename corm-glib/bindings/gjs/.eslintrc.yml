# GJS loads an override as a classic script, whose top-level functions are its exports.
env:
  es2022: true
parserOptions:
  sourceType: script
