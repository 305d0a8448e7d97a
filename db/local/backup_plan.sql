-- The statements that rebuild this database, in order. Where row_query is set, the statement goes on
-- with that query's rows, each in brackets. Constraints, indexes and triggers follow the data.
WITH object AS (
    SELECT classid, objid FROM pg_depend d
    WHERE refclassid = 'pg_namespace'::regclass AND refobjid = 'public'::regnamespace
      AND NOT EXISTS (SELECT FROM pg_depend e WHERE (e.classid, e.objid, e.deptype) = (d.classid, d.objid, 'e'))
), relation AS (
    SELECT c.*, c.oid::regclass AS name FROM pg_class c JOIN object ON (classid, objid) = ('pg_class'::regclass, c.oid)
), datatype AS (
    SELECT t.* FROM pg_type t JOIN object ON (classid, objid) = ('pg_type'::regclass, t.oid)
), sequence AS (
    SELECT r.name, r.oid, d.deptype, d.refobjid, d.refobjsubid, seqtypid,
           format('START %s INCREMENT %s MINVALUE %s MAXVALUE %s CACHE %s %s CYCLE',
                  seqstart, seqincrement, seqmin, seqmax, seqcache, CASE WHEN NOT seqcycle THEN 'NO' END) AS options
    FROM relation r JOIN pg_sequence ON seqrelid = r.oid
    LEFT JOIN pg_depend d ON (d.classid, d.objid) = ('pg_class'::regclass, r.oid) AND d.deptype IN ('a', 'i')
), field AS (
    SELECT attrelid, attnum, attgenerated, quote_ident(attname) AS name, concat_ws(' ',
        quote_ident(attname), format_type(atttypid, atttypmod),
        CASE WHEN attcollation <> typcollation THEN 'COLLATE ' || attcollation::regcollation END,
        CASE WHEN attnotnull THEN 'NOT NULL' END,
        CASE WHEN attidentity <> '' THEN format('GENERATED %s AS IDENTITY (SEQUENCE NAME %s %s)',
                 CASE attidentity WHEN 'a' THEN 'ALWAYS' ELSE 'BY DEFAULT' END, s.name, s.options)
             WHEN attgenerated <> '' THEN format('GENERATED ALWAYS AS (%s) %s',
                 pg_get_expr(adbin, adrelid), CASE attgenerated WHEN 's' THEN 'STORED' END)
             ELSE 'DEFAULT ' || pg_get_expr(adbin, adrelid) END) AS definition
    FROM pg_attribute JOIN relation r ON r.oid = attrelid JOIN pg_type t ON t.oid = atttypid
    LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
    LEFT JOIN sequence s ON (s.refobjid, s.refobjsubid, s.deptype) = (attrelid, attnum, 'i')
    WHERE attnum > 0 AND NOT attisdropped
), plan (step, oid, statement, row_query) AS (
    -- Step 0 names what the steps below would lose, so that the backup fails instead.
    SELECT 0, objid, pg_describe_object(classid, objid, 0), NULL FROM (
        SELECT * FROM object WHERE classid <> ALL ('{pg_class,pg_type,pg_proc,pg_extension}'::regclass[])
        UNION ALL SELECT tableoid, oid FROM pg_namespace WHERE nspname !~ '^(pg_|public$|information_schema$)'
        UNION ALL SELECT tableoid, oid FROM pg_policy
        UNION ALL SELECT 'pg_type'::regclass, oid FROM datatype WHERE typtype <> 'e'
        UNION ALL SELECT 'pg_class'::regclass, oid FROM relation WHERE relkind NOT IN ('r', 'S', 'v') OR relhassubclass
    ) unknown
    UNION ALL SELECT 1, oid, format('CREATE EXTENSION %I WITH SCHEMA %s', extname, extnamespace::regnamespace), NULL
    FROM pg_extension WHERE extname <> 'plpgsql'
    UNION ALL SELECT 2, oid, format('CREATE TYPE %s AS ENUM (%s)', oid::regtype,
        (SELECT string_agg(quote_literal(enumlabel), ', ' ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = t.oid)), NULL
    FROM datatype t
    UNION ALL SELECT 3, objid, pg_get_functiondef(objid), NULL FROM object WHERE classid = 'pg_proc'::regclass
    UNION ALL SELECT 4, oid, format('CREATE SEQUENCE %s AS %s %s', name, seqtypid::regtype, options), NULL
    FROM sequence WHERE deptype IS DISTINCT FROM 'i'
    UNION ALL SELECT 5, oid, format(E'CREATE TABLE %s (\n  %s\n)%s', name,
        (SELECT string_agg(definition, E',\n  ' ORDER BY attnum) FROM field WHERE attrelid = r.oid),
        ' WITH (' || array_to_string(reloptions, ', ') || ')'), NULL
    FROM relation r WHERE relkind = 'r'
    UNION ALL SELECT 6, s.oid, format('ALTER SEQUENCE %s OWNED BY %s.%s', s.name, attrelid::regclass, f.name), NULL
    FROM sequence s JOIN field f ON (attrelid, attnum) = (refobjid, refobjsubid) WHERE deptype = 'a'
    UNION ALL SELECT 7, r.oid,
        format('INSERT INTO %s (%s) OVERRIDING SYSTEM VALUE VALUES', r.name, string_agg(f.name, ', ' ORDER BY attnum)),
        format($$SELECT concat_ws(', ', %s) FROM %s$$, string_agg('quote_nullable(' || f.name || ')', ', ' ORDER BY attnum), r.name)
    FROM relation r JOIN field f ON attrelid = r.oid WHERE relkind = 'r' AND attgenerated = '' GROUP BY r.oid, r.name
    UNION ALL SELECT 8, oid, 'SELECT pg_catalog.setval',
        format($$SELECT concat_ws(', ', %L, last_value, is_called::text) FROM %s$$, quote_literal(name), name)
    FROM sequence
    UNION ALL SELECT CASE contype WHEN 'f' THEN 11 ELSE 9 END, c.oid,
        format('ALTER TABLE %s ADD CONSTRAINT %I %s', name, conname, pg_get_constraintdef(c.oid)), NULL
    FROM pg_constraint c JOIN relation r ON r.oid = conrelid WHERE contype NOT IN ('n', 't')
    UNION ALL SELECT 10, indexrelid, pg_get_indexdef(indexrelid), NULL
    FROM pg_index JOIN relation r ON r.oid = indrelid
    WHERE NOT EXISTS (SELECT FROM pg_constraint WHERE conindid = indexrelid AND contype <> 'f')
    UNION ALL SELECT 12, oid, format('CREATE VIEW %s AS %s', name, rtrim(pg_get_viewdef(oid), ';')), NULL
    FROM relation WHERE relkind = 'v'
    UNION ALL SELECT 13, t.oid, pg_get_triggerdef(t.oid), NULL
    FROM pg_trigger t JOIN relation r ON r.oid = tgrelid WHERE NOT tgisinternal
    UNION ALL SELECT 14, oid, 'ANALYZE ' || name, NULL FROM relation WHERE relkind = 'r'
)
SELECT step > 0, statement, coalesce(row_query, '') FROM plan ORDER BY step, oid
