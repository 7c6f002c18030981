/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/bench/objects.h"

#include <gom/gom.h>

typedef struct
{
  GomResource parent_instance;
  Row row;
} GomPerson;

typedef GomResourceClass GomPersonClass;

GType gom_person_get_type (void);
G_DEFINE_FINAL_TYPE (GomPerson, gom_person, GOM_TYPE_RESOURCE)

static GParamSpec *properties[N_PROPS];
static GError *error;

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  row_get_property (&((GomPerson *) object)->row, id, value);
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  row_set_property (&((GomPerson *) object)->row, id, value);
}

static void
finalize (GObject *object)
{
  row_clear (&((GomPerson *) object)->row);
  G_OBJECT_CLASS (gom_person_parent_class)->finalize (object);
}

static void
gom_person_class_init (GomPersonClass *klass)
{
  G_OBJECT_CLASS (klass)->get_property = get_property;
  G_OBJECT_CLASS (klass)->set_property = set_property;
  G_OBJECT_CLASS (klass)->finalize = finalize;
  gom_resource_class_set_table (klass, "person");
  row_install_properties (G_OBJECT_CLASS (klass), properties);
  gom_resource_class_set_primary_key (klass, "id");
}

static void
gom_person_init (GomPerson *self)
{
}

static void
configure (GomAdapter *adapter, gpointer data)
{
  if (gom_adapter_execute_sql (adapter, "PRAGMA journal_mode = WAL", &error))
    gom_adapter_execute_sql (adapter, "PRAGMA synchronous = FULL", &error);
}

static GomResourceGroup *
load (GomRepository *repository)
{
  GomResourceGroup *group =
      gom_repository_find_sync (repository, gom_person_get_type (), NULL, &error);

  if (group != NULL && gom_resource_group_get_count (group) > 0)
    gom_resource_group_fetch_sync (group, 0, gom_resource_group_get_count (group), &error);
  bench_check (error);
  return group;
}

static gint64
sum_group (GomResourceGroup *group)
{
  gint64 sum = 0;

  for (guint i = 0; i < gom_resource_group_get_count (group); i++)
    sum += bench_row_sum (&((GomPerson *) gom_resource_group_get_index (group, i))->row);
  return sum;
}

static void
find_each (const Bench *bench, GomRepository *repository)
{
  gint64 sum = 0;

  bench_start ();
  for (guint i = 0; i < bench->n_rows / 10; i++)
    {
      GValue id = { .g_type = G_TYPE_INT64, .data[0].v_int64 = bench_find_id (bench, i) };
      g_autoptr (GObject) filter = G_OBJECT (gom_filter_new_eq (gom_person_get_type (), "id", &id));
      g_autoptr (GObject) found = (GObject *) gom_repository_find_one_sync (
          repository, gom_person_get_type (), GOM_FILTER (filter), &error);

      bench_check (error);
      sum += bench_row_sum (&((GomPerson *) found)->row);
    }
  bench_stop ("find", bench->n_rows / 10);
  bench_report_check ("find", sum);
}

/* A group writes all of its resources in one transaction. */
static GomResourceGroup *
regroup (GomRepository *repository, GomResourceGroup *loaded, gboolean change)
{
  GomResourceGroup *group = gom_resource_group_new (repository);

  for (guint i = 0; i < gom_resource_group_get_count (loaded); i++)
    {
      GomResource *person = gom_resource_group_get_index (loaded, i);

      if (change)
        ((GomPerson *) person)->row.score = -1;
      gom_resource_group_append (group, person);
    }
  return group;
}

void
bench_gom (const Bench *bench)
{
  GomAdapter *adapter = gom_adapter_new ();
  GomRepository *repository;
  GomResourceGroup *group;

  gom_adapter_open_sync (adapter, bench->uri + strlen ("sqlite:"), &error);
  bench_check (error);
  gom_adapter_queue_write (adapter, configure, NULL);
  repository = gom_repository_new (adapter);
  gom_repository_automatic_migrate_sync (
      repository, 1, g_list_prepend (NULL, GSIZE_TO_POINTER (gom_person_get_type ())), &error);
  bench_check (error);

  bench_start ();
  group = gom_resource_group_new (repository);
  for (guint i = 0; i < bench->n_rows; i++)
    {
      g_autoptr (GObject) person =
          g_object_new (gom_person_get_type (), "repository", repository, NULL);
      Row row = bench_row (i);

      row_fill (&((GomPerson *) person)->row, &row);
      gom_resource_group_append (group, GOM_RESOURCE (person));
    }
  gom_resource_group_write_sync (group, &error);
  bench_stop ("insert", bench->n_rows);
  bench_check (error);
  g_object_unref (group);
  find_each (bench, repository);

  bench_start ();
  group = load (repository);
  bench_stop ("load", bench->n_rows);
  bench_report_memory (bench->n_rows);
  bench_report_check ("load", sum_group (group));

  bench_start ();
  gom_resource_group_write_sync (regroup (repository, group, TRUE), &error);
  bench_stop ("update", bench->n_rows);
  bench_check (error);
  group = load (repository);
  bench_report_check ("update", sum_group (group));

  bench_start ();
  gom_resource_group_delete_sync (regroup (repository, group, FALSE), &error);
  bench_stop ("remove", bench->n_rows);
  bench_check (error);
  bench_report_check ("remove", gom_resource_group_get_count (load (repository)));
}
