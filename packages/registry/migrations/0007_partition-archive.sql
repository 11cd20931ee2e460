-- Each table becomes the lowest partition of a new one, so no row is copied. Attaching reads it once, to check its heights.
DO $$
DECLARE
  partition_blocks CONSTANT bigint := 4194304;
  target record;
  old_index record;
  number bigint;
  part text;
  definitions text[];
  definition text;
BEGIN
  FOR target IN
    SELECT * FROM (VALUES
      ('archive_segments', 'to_block'), ('archive_chunks', 'segment_end'),
      ('archive_contract_chunks', 'last_block'), ('archive_details', 'height')) given (name, height)
  LOOP
    EXECUTE format('LOCK forc_index.%I', target.name);
    EXECUTE format('SELECT coalesce(max(%I), 0) / %s FROM forc_index.%I', target.height, partition_blocks, target.name) INTO number;
    part := target.name || '_' || number;
    definitions := '{}';
    FOR old_index IN
      SELECT relname, indexrelid, row_number() OVER (ORDER BY relname) AS place, pg_get_constraintdef(k.oid) AS key
      FROM pg_index JOIN pg_class c ON c.oid = indexrelid LEFT JOIN pg_constraint k ON conindid = indexrelid AND contype = 'p'
      WHERE indrelid = format('forc_index.%I', target.name)::regclass
    LOOP
      definitions := definitions || CASE
        WHEN old_index.key IS NULL THEN pg_get_indexdef(old_index.indexrelid)
        ELSE format('ALTER TABLE forc_index.%I ADD CONSTRAINT %I %s', target.name, old_index.relname, old_index.key) END;
      EXECUTE format('ALTER INDEX forc_index.%I RENAME TO %I', old_index.relname, part || '_index_' || old_index.place);
    END LOOP;
    EXECUTE format('ALTER TABLE forc_index.%I RENAME TO %I', target.name, part);
    EXECUTE format('CREATE TABLE forc_index.%I (LIKE forc_index.%I) PARTITION BY RANGE (%I)', target.name, part, target.height);
    FOREACH definition IN ARRAY definitions LOOP
      EXECUTE definition;
    END LOOP;
    EXECUTE format('ALTER TABLE forc_index.%I ATTACH PARTITION forc_index.%I FOR VALUES FROM (MINVALUE) TO (%s)', target.name, part,
      CASE WHEN (number + 1) * partition_blocks > 2147483647 THEN 'MAXVALUE' ELSE ((number + 1) * partition_blocks)::text END);
  END LOOP;
END $$;
