root: true
extends: eslint:recommended
env:
  es2022: true
parserOptions:
  ecmaVersion: 2022
  sourceType: module
globals:
  ARGV: readonly
  TextDecoder: readonly
  TextEncoder: readonly
  clearTimeout: readonly
  console: readonly
  imports: readonly
  log: readonly
  logError: readonly
  print: readonly
  printerr: readonly
  setTimeout: readonly
rules:
  eqeqeq: error
  max-len: [error, 100]
  no-unused-vars: [error, {argsIgnorePattern: ^_}]
  no-var: error
  prefer-const: error
  semi: error
