import type { ReactNode } from 'react';
import { COMMON_TAGS, isTag, TAG_RULE } from '../../shared/key-formats';
import { Button, Row, Stack, TextField } from '../design';

export interface TagFieldProps {
  value: string;
  onChange(value: string): void;
  autoFocus?: boolean;
}

export function TagField({ value, onChange, autoFocus }: TagFieldProps): ReactNode {
  return (
    <Stack gap={2}>
      <TextField
        autoFocus={autoFocus}
        label="Usage tag"
        placeholder="Any one word"
        error={value !== '' && !isTag(value) ? TAG_RULE : undefined}
        value={value}
        onChange={(typed) => onChange(typed.trim())}
      />
      <Row gap={1} wrap>
        {COMMON_TAGS.map((tag) => (
          <Button key={tag} size="small" onPress={() => onChange(tag)}>
            {tag}
          </Button>
        ))}
      </Row>
    </Stack>
  );
}
