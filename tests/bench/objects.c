/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/bench/objects.h"

static const struct
{
  const char *name;
  GType type;
  glong offset;
} fields[N_PROPS] = {
  [PROP_ID] = { "id", G_TYPE_INT64, G_STRUCT_OFFSET (Row, id) },
  [PROP_NAME] = { "name", G_TYPE_STRING, G_STRUCT_OFFSET (Row, name) },
  [PROP_CITY] = { "city", G_TYPE_STRING, G_STRUCT_OFFSET (Row, city) },
  [PROP_NOTE] = { "note", G_TYPE_STRING, G_STRUCT_OFFSET (Row, note) },
  [PROP_AGE] = { "age", G_TYPE_INT64, G_STRUCT_OFFSET (Row, age) },
  [PROP_SCORE] = { "score", G_TYPE_INT64, G_STRUCT_OFFSET (Row, score) },
  [PROP_VISITS] = { "visits", G_TYPE_INT64, G_STRUCT_OFFSET (Row, visits) },
  [PROP_RATE] = { "rate", G_TYPE_DOUBLE, G_STRUCT_OFFSET (Row, rate) },
};

void
row_install_properties (GObjectClass *klass, GParamSpec **properties)
{
  const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS;

  for (guint id = PROP_ID; id < N_PROPS; id++)
    {
      const char *blurb = id == PROP_ID ? "corm: id, generator:identity" : "corm:";

      if (fields[id].type == G_TYPE_STRING)
        properties[id] = g_param_spec_string (fields[id].name, NULL, blurb, NULL, flags);
      else if (fields[id].type == G_TYPE_INT64)
        properties[id] =
            g_param_spec_int64 (fields[id].name, NULL, blurb, G_MININT64, G_MAXINT64, 0, flags);
      else
        properties[id] =
            g_param_spec_double (fields[id].name, NULL, blurb, -G_MAXDOUBLE, G_MAXDOUBLE, 0, flags);
    }
  g_object_class_install_properties (klass, N_PROPS, properties);
}

void
row_get_property (const Row *row, guint id, GValue *value)
{
  if (fields[id].type == G_TYPE_STRING)
    g_value_set_string (value, G_STRUCT_MEMBER (char *, row, fields[id].offset));
  else if (fields[id].type == G_TYPE_INT64)
    g_value_set_int64 (value, G_STRUCT_MEMBER (gint64, row, fields[id].offset));
  else
    g_value_set_double (value, row->rate);
}

void
row_set_property (Row *row, guint id, const GValue *value)
{
  if (fields[id].type == G_TYPE_STRING)
    {
      g_free (G_STRUCT_MEMBER (char *, row, fields[id].offset));
      G_STRUCT_MEMBER (char *, row, fields[id].offset) = g_value_dup_string (value);
    }
  else if (fields[id].type == G_TYPE_INT64)
    G_STRUCT_MEMBER (gint64, row, fields[id].offset) = g_value_get_int64 (value);
  else
    row->rate = g_value_get_double (value);
}

void
row_fill (Row *row, const Row *values)
{
  *row = *values;
  row->name = g_strdup (values->name);
  row->city = g_strdup (values->city);
  row->note = g_strdup (values->note);
}

void
row_clear (Row *row)
{
  g_free ((char *) row->name);
  g_free ((char *) row->city);
  g_free ((char *) row->note);
}

G_DECLARE_FINAL_TYPE (PlainPerson, plain_person, PLAIN, PERSON, GObject)

struct _PlainPerson
{
  GObject parent_instance;
  Row row;
};

G_DEFINE_FINAL_TYPE (PlainPerson, plain_person, G_TYPE_OBJECT)

static GParamSpec *plain_properties[N_PROPS];

static void
plain_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  row_get_property (&((PlainPerson *) object)->row, id, value);
}

static void
plain_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  row_set_property (&((PlainPerson *) object)->row, id, value);
}

static void
plain_finalize (GObject *object)
{
  row_clear (&((PlainPerson *) object)->row);
  G_OBJECT_CLASS (plain_person_parent_class)->finalize (object);
}

static void
plain_person_class_init (PlainPersonClass *klass)
{
  G_OBJECT_CLASS (klass)->get_property = plain_get_property;
  G_OBJECT_CLASS (klass)->set_property = plain_set_property;
  G_OBJECT_CLASS (klass)->finalize = plain_finalize;
  row_install_properties (G_OBJECT_CLASS (klass), plain_properties);
  corm_annotate_class (G_TYPE_FROM_CLASS (klass), "table:person");
}

static void
plain_person_init (PlainPerson *self)
{
}

static void
plain_fill (gpointer object, const Row *row)
{
  row_fill (&((PlainPerson *) object)->row, row);
}

static void
plain_read (gpointer object, Row *row)
{
  *row = ((PlainPerson *) object)->row;
}

static void
plain_set_id (gpointer object, gint64 id)
{
  ((PlainPerson *) object)->row.id = id;
}

static void
plain_set_score (gpointer object, gint64 score)
{
  ((PlainPerson *) object)->row.score = score;
  g_object_notify_by_pspec (object, plain_properties[PROP_SCORE]);
}

const Objects plain_objects = { plain_person_get_type, plain_fill, plain_read, plain_set_id,
                                plain_set_score };

G_DECLARE_FINAL_TYPE (SlotPerson, slot_person, SLOT, PERSON, CormEntity)

struct _SlotPerson
{
  CormEntity parent_instance;
};

G_DEFINE_FINAL_TYPE (SlotPerson, slot_person, CORM_TYPE_ENTITY)

static void
slot_person_class_init (SlotPersonClass *klass)
{
  corm_annotate_class (G_TYPE_FROM_CLASS (klass), "table:person");
  for (guint id = PROP_ID; id < N_PROPS; id++)
    corm_add_slot (G_TYPE_FROM_CLASS (klass), fields[id].name, fields[id].type,
                   id == PROP_ID ? "id, generator:identity" : "");
}

static void
slot_person_init (SlotPerson *self)
{
}

static void
slot_set_id (gpointer object, gint64 id)
{
  corm_entity_set_int (object, "id", id);
}

static void
slot_set_score (gpointer object, gint64 score)
{
  corm_entity_set_int (object, "score", score);
}

static void
slot_fill (gpointer object, const Row *row)
{
  if (row->id != 0)
    slot_set_id (object, row->id);
  corm_entity_set_string (object, "name", row->name);
  corm_entity_set_string (object, "city", row->city);
  corm_entity_set_string (object, "note", row->note);
  corm_entity_set_int (object, "age", row->age);
  corm_entity_set_int (object, "score", row->score);
  corm_entity_set_int (object, "visits", row->visits);
  corm_entity_set_double (object, "rate", row->rate);
}

static void
slot_read (gpointer object, Row *row)
{
  *row = (Row){ corm_entity_get_int (object, "id"),      corm_entity_get_string (object, "name"),
                corm_entity_get_string (object, "city"), corm_entity_get_string (object, "note"),
                corm_entity_get_int (object, "age"),     corm_entity_get_int (object, "score"),
                corm_entity_get_int (object, "visits"),  corm_entity_get_double (object, "rate") };
}

const Objects slot_objects = { slot_person_get_type, slot_fill, slot_read, slot_set_id,
                               slot_set_score };
