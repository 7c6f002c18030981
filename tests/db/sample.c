/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/db/sample.h"

struct _TestSample
{
  CormEntity parent_instance;
};

G_DEFINE_FINAL_TYPE (TestSample, test_sample, CORM_TYPE_ENTITY)

static void
test_sample_class_init (TestSampleClass *klass)
{
  static const GEnumValue moods[] = { { 0, "CALM", "calm" }, { 1, "GLAD", "glad" }, { 0 } };
  const struct
  {
    const char *name;
    GType type;
    const char *annotation;
  } slots[N_SLOTS] = {
    { "id", G_TYPE_INT64, "id, generator:identity" },
    { "flag", G_TYPE_BOOLEAN, "nullable" },
    { "small", G_TYPE_INT, "nullable" },
    { "big", G_TYPE_INT64, "nullable" },
    { "huge", G_TYPE_UINT64, "nullable" },
    { "single", G_TYPE_FLOAT, "nullable" },
    { "ratio", G_TYPE_DOUBLE, "nullable" },
    { "words", G_TYPE_STRING, "" },
    { "code", G_TYPE_STRING, "length:5" },
    { "bytes", G_TYPE_BYTES, "" },
    { "moment", G_TYPE_DATE_TIME, "" },
    { "day", G_TYPE_DATE, "" },
    { "clock", CORM_TYPE_TIME, "" },
    { "uuid", CORM_TYPE_UUID, "" },
    { "money", CORM_TYPE_DECIMAL, "precision:38, scale:10" },
    { "fraction", CORM_TYPE_DECIMAL, "precision:38, scale:38" },
    { "mood", g_enum_register_static ("TestMood", moods), "nullable" },
  };

  corm_annotate_class (G_TYPE_FROM_CLASS (klass), "table:sample");
  for (int i = 0; i < N_SLOTS; i++)
    g_assert_cmpint (corm_add_slot (G_TYPE_FROM_CLASS (klass), slots[i].name, slots[i].type,
                                    slots[i].annotation),
                     ==, i);
}

static void
test_sample_init (TestSample *self)
{
}

CormEntity *
sample_new (Slot slot, const char *text)
{
  CormEntity *sample = g_object_new (TEST_TYPE_SAMPLE, NULL);

  sample_set (sample, slot, text);
  return sample;
}

void
sample_set (CormEntity *sample, Slot slot, const char *text)
{
  g_autoptr (GError) error = NULL;

  corm_entity_set_slot_text (sample, slot, text, &error);
  g_assert_no_error (error);
}

char *
sample_get (CormEntity *sample, Slot slot)
{
  g_autoptr (GError) error = NULL;
  char *text = corm_entity_get_slot_text (sample, slot, &error);

  g_assert_no_error (error);
  return text;
}

CormEntity *
sample_find (CormManager *manager, gint64 id)
{
  g_autoptr (GError) error = NULL;
  CormEntity *sample = corm_manager_find (manager, TEST_TYPE_SAMPLE, id, &error);

  g_assert_no_error (error);
  g_assert_nonnull (sample);
  return sample;
}

void
save (CormManager *manager, gpointer entity)
{
  g_autoptr (GError) error = NULL;

  corm_manager_save (manager, entity, &error);
  g_assert_no_error (error);
}

void
flush (CormManager *manager)
{
  g_autoptr (GError) error = NULL;

  corm_manager_flush (manager, &error);
  g_assert_no_error (error);
}

void
assert_slot (CormEntity *sample, Slot slot, const char *expected)
{
  g_autofree char *text = sample_get (sample, slot);

  g_assert_cmpstr (text, ==, expected);
}

CormManager *
new_manager (TestDb *db)
{
  if (db->model == NULL)
    db->model = corm_model_new ((GType[]){ TEST_TYPE_SAMPLE }, 1, NULL);
  return corm_manager_new_for_model (db->connection, db->model);
}
