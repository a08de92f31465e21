-- Version 1 of a workshop's database; each schema_N.sql builds on it.
-- Nothing that an expert sent is ever changed or deleted.

CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);

CREATE TABLE experts (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL UNIQUE COLLATE NOCASE,
  token TEXT UNIQUE,              -- NULL once the link is revoked
  alias TEXT NOT NULL UNIQUE,     -- drawn at random, for anonymous displays
  weight REAL NOT NULL DEFAULT 1
);

CREATE TABLE questions (
  id INTEGER PRIMARY KEY,
  title TEXT NOT NULL UNIQUE,     -- a parameter's name, or the text of a seed question
  kind TEXT NOT NULL,
  context TEXT NOT NULL DEFAULT '',
  truth REAL                      -- only a seed question has one; in hours or per hour
);

CREATE TABLE rounds (number INTEGER PRIMARY KEY, revealed INTEGER NOT NULL DEFAULT 0);

CREATE TABLE asked (
  round INTEGER NOT NULL REFERENCES rounds,
  question INTEGER NOT NULL REFERENCES questions,
  PRIMARY KEY (round, question)
);

CREATE TABLE answers (
  id INTEGER PRIMARY KEY,         -- of one expert's answers to a question, the highest counts
  round INTEGER NOT NULL REFERENCES rounds,
  question INTEGER NOT NULL REFERENCES questions,
  expert INTEGER NOT NULL REFERENCES experts,
  receipt TEXT NOT NULL,          -- chosen by the sender, so that a repeat is recognised
  form TEXT NOT NULL,
  numbers TEXT NOT NULL,          -- separated by spaces
  unit TEXT NOT NULL,
  reasoning TEXT NOT NULL,
  received TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP,
  UNIQUE (expert, receipt)
);

CREATE INDEX answers_by_expert ON answers (expert, round, question);
