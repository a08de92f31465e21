-- From version 1 to version 2.

ALTER TABLE experts ADD field TEXT NOT NULL DEFAULT '';
ALTER TABLE experts ADD interests TEXT NOT NULL DEFAULT '';
ALTER TABLE experts ADD left_out TEXT NOT NULL DEFAULT '';       -- why their answers do not count
ALTER TABLE experts ADD asked_again INTEGER NOT NULL DEFAULT 0;  -- passes of seeds up to this id

ALTER TABLE questions ADD wording TEXT NOT NULL DEFAULT '';      -- shown in place of the title
ALTER TABLE questions ADD dossier TEXT NOT NULL DEFAULT '';
ALTER TABLE questions ADD unit TEXT;                             -- offered first, and plotted in
ALTER TABLE questions ADD is_practice INTEGER NOT NULL DEFAULT 0;

CREATE TABLE minutes (
  id INTEGER PRIMARY KEY,
  recorded TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP,
  round INTEGER NOT NULL,
  question TEXT NOT NULL,         -- its title, or nothing
  text TEXT NOT NULL
);

CREATE TABLE consensus (
  id INTEGER PRIMARY KEY,         -- for one question, the highest counts
  round INTEGER NOT NULL,         -- the last that was revealed
  question INTEGER NOT NULL REFERENCES questions,
  form TEXT NOT NULL,
  numbers TEXT NOT NULL,
  unit TEXT NOT NULL,
  reasoning TEXT NOT NULL
);
