PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE IF NOT EXISTS "corm_migration" (
  "model" VARCHAR(190) NOT NULL,
  "number" BIGINT NOT NULL,
  "description" TEXT NOT NULL,
  "applied_at" VARCHAR(32) NOT NULL,
  PRIMARY KEY ("model", "number")
);
INSERT INTO corm_migration VALUES('default',1,'Add a note','2026-12-20T07:58:01.830527Z');
INSERT INTO corm_migration VALUES('default',7,'Add another','2026-12-20T07:58:01.831310Z');
CREATE TABLE IF NOT EXISTS "corm_counter" (
  "name" VARCHAR(190) NOT NULL,
  "scope" VARCHAR(190) NOT NULL,
  "value" BIGINT NOT NULL,
  PRIMARY KEY ("name", "scope")
);
INSERT INTO corm_counter VALUES('seq_ticket','',5);
INSERT INTO corm_counter VALUES('seq_ticket_serial','',1004);
INSERT INTO corm_counter VALUES('seq_ticket_tally','',5);
INSERT INTO corm_counter VALUES('seq_ticket_edition','A|2018',2);
INSERT INTO corm_counter VALUES('seq_ticket_edition','b\|\\,c|2018',1);
INSERT INTO corm_counter VALUES('seq_ticket_edition','\N|2018',1);
INSERT INTO corm_counter VALUES('seq_ticket_edition','c2969f93dab80b3b911243b112e3928f07dbcceef44e0e2dc6ae43876eb50a8f',1);
INSERT INTO corm_counter VALUES('trade.SEQ_TAX_ZONE','',1);
INSERT INTO corm_counter VALUES('seq_a_class_whose_name_is_so_long_that_the_names_made__909213f4','',1);
INSERT INTO corm_counter VALUES('seq_a_class_whose_name_is_so_long_that_the_names_made__0af2f573','',1);
CREATE TABLE IF NOT EXISTS "specimen" ( /* corm */
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "nothing" TEXT,
  "yes" BOOLEAN NOT NULL,
  "tiny" INTEGER NOT NULL,
  "small" INTEGER NOT NULL,
  "positive" INTEGER NOT NULL,
  "big" INTEGER NOT NULL,
  "huge" DECIMAL_TEXT(20,0) NOT NULL,
  "single" REAL NOT NULL,
  "fraction" REAL NOT NULL,
  "price" DECIMAL_TEXT(10,2),
  "exact" DECIMAL_TEXT,
  "words" TEXT,
  "blank" VARCHAR(5),
  "raw" BLOB,
  "token" UUID_TEXT,
  "day" DATE,
  "clock" TIME,
  "native" TIMESTAMP,
  "minus" INTEGER,
  "enum_integer" INTEGER NOT NULL,
  "enum_character" VARCHAR(1) NOT NULL,
  "enum_nick" VARCHAR(64) NOT NULL,
  "enum_text" VARCHAR(64) NOT NULL,
  "rights" INTEGER NOT NULL,
  "iso8601" VARCHAR(40),
  "utc" REAL,
  "local" REAL,
  "rfc1123" VARCHAR(40),
  "ncsa" VARCHAR(40),
  "utc_s" INTEGER,
  "local_s" INTEGER,
  "utc_ms" INTEGER,
  "local_ms" INTEGER,
  "posix_s" INTEGER,
  "posix_ms" INTEGER,
  "posix_us" INTEGER,
  "posix_ns" INTEGER,
  "nt_sys_time" INTEGER,
  "nt_file_time" INTEGER,
  "os2" INTEGER,
  "apple" INTEGER,
  "android" INTEGER,
  "local_epoch" INTEGER,
  "utc_pattern" TEXT,
  "local_pattern" TEXT,
  "day_count" REAL,
  "day_pattern" TEXT,
  "clock_pattern" TEXT
);
INSERT INTO specimen VALUES(1,NULL,1,-128,-2147483648,4294967295,-9223372036854775808,'18446744073709551615',0.10000000149011611938,0.3000000000000000444,'-12.50','1234567890123456789012345678901234.5678','It''s "blue" \ 🎵','',X'00ff10','0189d3c2-7b1e-4c5a-9f00-a1b2c3d4e5f6','2018-05-20','13:04:05.067891','2018-05-20 13:04:05.067891',4,1,'F','female','Woman',5,'2018-05-20T13:04:05.067891Z',43240.54450309027743,43240.627836423613187,'20-May-2018 15:04:05 +0200','20/May/2018:15:04:05 +0200',1526821445,1526828645,1526821445067,1526828645067,1526821445,1526821445067,1526821445067891,1526821445067891000,13171295045067,131712950450678910,121128864506,548514245067,1526821445067,548521445067,'20.05.2018 13:04:05.067','20 May 18 3:04:05 PM',43240.0,'20180520','13.04');
INSERT INTO specimen VALUES(2,NULL,0,0,0,0,0,'0',0.0,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,0,'M','male','Man',0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE IF NOT EXISTS "ticket" ( /* corm */
  "id" INTEGER NOT NULL,
  "serial" INTEGER NOT NULL,
  "tally" INTEGER NOT NULL,
  "series" TEXT,
  "year" INTEGER NOT NULL,
  "edition" INTEGER NOT NULL,
  "guid" UUID_TEXT,
  "guid_text" TEXT,
  "guid_bytes" BLOB,
  "short_guid" TEXT,
  "sequential" UUID_TEXT,
  "made" TIMESTAMP,
  "version" INTEGER NOT NULL,
  PRIMARY KEY ("id")
);
INSERT INTO ticket VALUES(1,1000,1,'A',2018,1,'5a57ffe1-5a2f-494d-8dcf-1955209c1dca','fe4a8c0c-0ff3-4287-b6d3-7f13c6ea8b30',X'ae75d873923a40eaa0854e955fdca82e','748c83d739ee4539a95f92ef6c96d3c6','01a29275-2a75-728c-9d6a-70371bbf71df','2026-12-20 07:58:01.845166',1);
INSERT INTO ticket VALUES(2,1001,2,'A',2018,2,'483b0d01-2450-4f1b-bbf4-42aee85122b1','ff3395b8-af2d-4415-9368-c9c3c88afe89',X'1a38704560fd42b2bc5dd54ef787f9df','42926c6841d74489bc971c922825c604','01a29275-2a7a-7350-978e-fe524c17d8a3','2026-12-20 07:58:01.850214',1);
INSERT INTO ticket VALUES(3,1002,3,'b|\,c',2018,1,'9d50d56b-510c-4ada-a15f-9a1efe7cd492','9e60ff84-9210-4d34-b6ce-c6bbad73f695',X'9e9b14c52e64497babc1b6f72d08fc99','e6a55bb3bd284317bcc9a84bff755ea9','01a29275-2a7a-7e94-a4dc-fef749dd8e84','2026-12-20 07:58:01.850934',1);
INSERT INTO ticket VALUES(4,1003,4,NULL,2018,1,'a7353335-320a-4d51-a82f-f38e344caf9b','66616786-908d-497b-ba66-40dc67895d92',X'c98666ceddb548478ae67c978b846f3f','02b21c04d0c54725a796488078af9536','01a29275-2a7c-701c-b8d7-a11503478e1c','2026-12-20 07:58:01.852009',1);
INSERT INTO ticket VALUES(5,1004,5,'01234567890123456789012345678901234567890123456789012345678901234567890123456789012345678901234567890123456789012345678901234567890123456789012345678901234567890123456789012345678901234567890123456789',2018,1,'f374a395-72ea-4d5a-832a-89b761288369','daebe6fb-ed50-4e23-9b84-5b44206c9857',X'4ef4260eb9414399899f48d83f06bcc6','19a05ae7d2e0438a80a9b1e1390a9bdb','01a29275-2a7c-7e54-a669-6722f03868ed','2026-12-20 07:58:01.852919',1);
CREATE TABLE IF NOT EXISTS "music_album" ( /* corm */
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "title" VARCHAR(40),
  "release_year" INTEGER NOT NULL DEFAULT 1971,
  "cover" BLOB
);
INSERT INTO music_album VALUES(1,'Blue',1971,X'504e47');
CREATE TABLE IF NOT EXISTS "track" ( /* corm */
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "name" TEXT,
  "album_id" INTEGER,
  CONSTRAINT "fk_track_album_id_15bd7f8b" FOREIGN KEY ("album_id") REFERENCES "music_album" ("id")
);
INSERT INTO track VALUES(1,'Carey',1);
INSERT INTO track VALUES(2,'River',1);
CREATE TABLE IF NOT EXISTS "liner_note" ( /* corm */
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "body" TEXT,
  "music_album_id" INTEGER,
  CONSTRAINT "fk_liner_note_music_album_id_68ed4a0a" FOREIGN KEY ("music_album_id") REFERENCES "music_album" ("id")
);
INSERT INTO liner_note VALUES(1,'1',NULL);
INSERT INTO liner_note VALUES(2,'7',NULL);
INSERT INTO liner_note VALUES(3,'Recorded in 1971',1);
CREATE TABLE IF NOT EXISTS "patient" ( /* corm */
  "last_name" VARCHAR(20) NOT NULL,
  "number" INTEGER NOT NULL,
  PRIMARY KEY ("last_name", "number")
);
INSERT INTO patient VALUES('Ng',2);
CREATE TABLE IF NOT EXISTS "playlist" ( /* corm */
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "owner_last_name" VARCHAR(20),
  "owner_number" INTEGER,
  CONSTRAINT "fk_playlist_owner_last_name_owner_number_283089d2" FOREIGN KEY ("owner_last_name", "owner_number") REFERENCES "patient" ("last_name", "number")
);
INSERT INTO playlist VALUES(1,'Ng',2);
CREATE TABLE IF NOT EXISTS "trade.TAX_ZONE" ( /* corm */
  "ID" INTEGER NOT NULL,
  "LONG_NAME" TEXT,
  PRIMARY KEY ("ID")
);
INSERT INTO "trade.TAX_ZONE" VALUES(1,'North');
CREATE TABLE IF NOT EXISTS "a_class_whose_name_is_so_long_that_the_names_made_from_it_are_cut_short" ( /* corm */
  "id" INTEGER NOT NULL,
  "another_long_name" INTEGER NOT NULL,
  PRIMARY KEY ("id")
);
INSERT INTO a_class_whose_name_is_so_long_that_the_names_made_from_it_are_cut_short VALUES(1,1);
CREATE TABLE IF NOT EXISTS "payment" ( /* corm */
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "discriminator" VARCHAR(100) NOT NULL,
  "digits" TEXT
);
INSERT INTO payment VALUES(1,'Payment',NULL);
INSERT INTO payment VALUES(2,'CardPayment','4242');
CREATE TABLE IF NOT EXISTS "shape" ( /* corm */
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "discriminator" INTEGER NOT NULL,
  "radius" REAL
);
INSERT INTO shape VALUES(1,2,2.5);
CREATE TABLE IF NOT EXISTS "animal" ( /* corm */
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT
);
INSERT INTO animal VALUES(1);
CREATE TABLE IF NOT EXISTS "bird" ( /* corm */
  "id" INTEGER NOT NULL,
  "wings" INTEGER NOT NULL,
  PRIMARY KEY ("id"),
  CONSTRAINT "fk_bird_id_10c4bbde" FOREIGN KEY ("id") REFERENCES "animal" ("id")
);
INSERT INTO bird VALUES(1,2);
CREATE TABLE IF NOT EXISTS "coupon" ( /* corm */
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "code" VARCHAR(9),
  "withdrawn" BOOLEAN NOT NULL
);
INSERT INTO coupon VALUES(1,'MAY',1);
INSERT INTO coupon VALUES(2,'MAY',0);
CREATE TABLE IF NOT EXISTS "playlist_tracks" ( /* corm */
  "playlist_id" INTEGER NOT NULL,
  "track_id" INTEGER NOT NULL,
  PRIMARY KEY ("playlist_id", "track_id"),
  CONSTRAINT "fk_playlist_tracks_playlist_id_0f67f9ae" FOREIGN KEY ("playlist_id") REFERENCES "playlist" ("id"),
  CONSTRAINT "fk_playlist_tracks_track_id_921a8105" FOREIGN KEY ("track_id") REFERENCES "track" ("id")
);
INSERT INTO playlist_tracks VALUES(1,2);
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('liner_note',3);
INSERT INTO sqlite_sequence VALUES('specimen',2);
INSERT INTO sqlite_sequence VALUES('music_album',1);
INSERT INTO sqlite_sequence VALUES('track',2);
INSERT INTO sqlite_sequence VALUES('playlist',1);
INSERT INTO sqlite_sequence VALUES('payment',2);
INSERT INTO sqlite_sequence VALUES('shape',1);
INSERT INTO sqlite_sequence VALUES('animal',1);
INSERT INTO sqlite_sequence VALUES('coupon',2);
CREATE UNIQUE INDEX "uq_music_album_title_1d5e05df" ON "music_album" ("title");
CREATE INDEX "ix_music_album_title_release_year_fba749f3" ON "music_album" ("title", "release_year");
CREATE INDEX "ix_track_album_id_15bd7f8b" ON "track" ("album_id");
CREATE INDEX "ix_liner_note_music_album_id_68ed4a0a" ON "liner_note" ("music_album_id");
CREATE UNIQUE INDEX "uq_playlist_owner_last_name_owner_number_283089d2" ON "playlist" ("owner_last_name", "owner_number");
CREATE INDEX "ix_TAX_ZONE_LONG_NAME_d42d3296" ON "trade.TAX_ZONE" ("LONG_NAME");
CREATE UNIQUE INDEX "uq_a_class_whose_name_is_so_long_that_the_names_made_f_fc878487" ON "a_class_whose_name_is_so_long_that_the_names_made_from_it_are_cut_short" ("another_long_name");
CREATE UNIQUE INDEX "uq_coupon_code_4e6f31b9" ON "coupon" ("code") WHERE "withdrawn" IS NULL OR "withdrawn" <> 1;
CREATE INDEX "ix_playlist_tracks_track_id_921a8105" ON "playlist_tracks" ("track_id");
COMMIT;
