/** The kit. The pinentry imports single files instead, as some of these need the main window's stores. */
export { Button, IconButton } from './Button';
export { Checkbox, type Option, RadioGroup, Select, Switch, useChoice } from './Choice';
export { classes } from './classes';
export { CodeBlock, Fingerprint } from './Copyable';
export { confirm, Dialog, FormDialog } from './Dialog';
export {
  Badge,
  Callout,
  EmptyState,
  FailureCallout,
  ProgressBar,
  TaskProgress,
  type Tone,
  TONE_ICONS,
} from './Feedback';
export {
  formatBytes,
  formatCount,
  formatDate,
  formatDateTime,
  shortFingerprint,
  visibleLines,
} from './format';
export { LifeBadge, LinkArrow, NestBadge, ValidityBadge } from './KeyBadges';
export { Avatar, KeyLabel, MasterAvatar, UserIdText } from './KeyLabel';
export { KeyPicker, MultiKeyPicker, type PickedAs, type PickerExtra } from './KeyPicker';
export {
  Columns,
  DetailsSection,
  Disclosure,
  Fact,
  Facts,
  List,
  ListRow,
  Page,
  Row,
  Section,
  SettingRow,
  Stack,
} from './Layout';
export { ActionButton, MenuButton } from './Menu';
export { userIdFor } from './picked-user-id';
export { Tabs } from './Tabs';
export { NumberField, SearchField, TextArea, TextField } from './TextField';
export { VirtualList } from './VirtualList';
