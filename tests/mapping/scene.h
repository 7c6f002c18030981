/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/entity/corm-entity.h"
#include "corm-glib/query/corm-query.h"
#include "tests/mapping/classes.h"

/* Classes, their schema and a manager, for tests of how a mapping behaves. Values are given and
 * compared as text. The scene holds every entity that it returns, and any error fails the test. */

typedef struct
{
  TestDb *db;
  CormManager *manager;
  GPtrArray *held;
} Scene;

/* Declares the classes (see classes.h) and creates their schema. */
Scene *scene_new (TestDb *db, const char *classes);
void scene_free (Scene *scene);
/* Takes a new manager, and forgets the recorded statements. */
void reopen (Scene *scene);

/* A new entity, from pairs of a property and its text. */
gpointer make (Scene *scene, const char *class_name, ...) G_GNUC_NULL_TERMINATED;
void set (gpointer entity, const char *property, const char *text);
/* Sets a reference, or appends to a collection. Returns @entity. */
gpointer relate (gpointer entity, const char *property, gpointer other);
void unrelate (gpointer entity, const char *property, gpointer item);

/* Returns @entity. */
gpointer save (Scene *scene, gpointer entity);
void flush (Scene *scene);
void erase (Scene *scene, gpointer entity);
/* @key has a text for each column, divided by "|". Returns NULL when there is no such row. */
gpointer find (Scene *scene, const char *class_name, const char *key);
CormQuery *query (Scene *scene, const char *class_name);
/* The condition that the path has a value, given in the text form of @type. */
CormExpr *is (const char *path, GType type, const char *text);

/* The values at paths such as "name tracks.album.title", divided by "|"; a collection's are divided
 * by commas. The step "@" is the name of the class. */
char *show (gpointer entity, const char *paths);
/* The same for each result of @query, which it takes, line by line. */
char *show_results (CormQuery *query, const char *paths);

#define ASSERT_TEXT(call, expected)        \
  G_STMT_START                             \
  {                                        \
    g_autofree char *text_ = call;         \
    g_assert_cmpstr (text_, ==, expected); \
  }                                        \
  G_STMT_END

#define assert_shows(entity, paths, expected) ASSERT_TEXT (show (entity, paths), expected)
#define assert_results(query, paths, expected) ASSERT_TEXT (show_results (query, paths), expected)

/* Saving must fail with that code, and with @part in the message. */
void assert_not_saved (Scene *scene, gpointer entity, CormError code, const char *part);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Scene, scene_free)
