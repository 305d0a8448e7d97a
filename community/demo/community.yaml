# The demo: a company's site, with public news and support, and internal spaces for its staff.
# The assertions at the end walk through the rules. `spacekeeper test` runs them.
version: 1

users:
  - {username: community-manager, name: Community manager, email: community@example.com}
  - {username: news-editor, name: News editor, email: news@example.com}
  - {username: news-writer, name: News writer}
  - {username: support-lead, name: Support lead}
  - {username: support-agent, name: Support agent}
  - {username: engineering-lead, name: Engineering lead}
  - {username: developer, name: Developer}
  - {username: security-engineer, name: Security engineer}
  - {username: intern, name: Engineering intern}
  - {username: contractor, name: Contract developer}
  - {username: people-lead, name: Head of people}
  - {username: payroll-clerk, name: Payroll clerk}
  - {username: customer, name: Customer}
  - {username: partner, name: Reseller}
  - {username: volunteer, name: Former volunteer moderator}
  - {username: spammer, name: Suspended member}
  - {username: former-employee, name: Former employee, disabled: true}
  - {username: auditor, name: Auditor, roles: [INSPECTOR]}
  - {username: directory-sync, name: Directory synchronization, roles: [DIRECTORY]}
  - {username: forum-backend, name: Forum back end, roles: [INSPECTOR, DELEGATE]}

groups:
  - name: staff
    description: Every department
    users: [community-manager]
    groups: [newsroom, support, engineering, people-team]
  - {name: newsroom, users: [news-writer], groups: [news-editors]}
  - {name: news-editors, users: [news-editor]}
  - {name: support, users: [support-agent], groups: [support-leads]}
  - {name: support-leads, users: [support-lead]}
  - {name: engineering, groups: [developers, security-team, engineering-leads, interns]}
  - {name: developers, users: [developer, contractor, former-employee]}
  - {name: security-team, users: [security-engineer]}
  - {name: engineering-leads, users: [engineering-lead]}
  - {name: interns, users: [intern]}
  - {name: people-team, users: [payroll-clerk], groups: [people-leads]}
  - {name: people-leads, users: [people-lead]}
  - {name: site-moderators, description: They get what no space's moderator does, users: [community-manager]}
  - {name: partners, users: [partner]}
  - {name: beta-testers, description: Nobody has joined yet}

levels:
  - name: Blogger
    description: Writes blog posts and announcements, and comments on documents
    content: {BLOG_POST: CREATE, DOCUMENT: [VIEW, COMMENT]}
    options: [CREATE_ANNOUNCEMENT]
  - name: Partner
    description: Asks questions without uploading, and rates the videos
    content: {DISCUSSION: CREATE_FOR_DISCUSSIONS, DOCUMENT: VIEW, VIDEO: CONTRIBUTE}
  - name: Drop box
    description: Hands in documents without reading any
    content: {DOCUMENT: [CREATE, ATTACH_FILE]}
  - name: Editor in chief
    description: Runs a space and moderates it
    options: [FULL_CONTROL, MODERATE]

spaces:
  - path: /
    name: Home
    grants:
      - {group: registered, level: View}
      - {group: site-moderators, level: Moderate}

  - path: /news
    name: Company news
    description: Anybody reads it. Posts and comments wait for an editor.
    moderation: [BLOG_POST]
    grants:
      - {group: everyone, level: View}
      - {group: staff, level: Contribute}
      - {group: newsroom, level: Blogger}
      - {group: news-editors, level: Editor in chief}
  - path: /news/drafts
    name: Drafts
    description: Not yet announced.
    inherits: false
    moderation: []
    grants: [{group: newsroom, level: Create}]

  - path: /support
    name: Support
    description: Customers ask, and the support team answers.
    moderation: [DISCUSSION]
    grants:
      - {group: everyone, level: Discuss}
      - {group: support, level: Moderate}
      - {group: support-leads, level: Administer}
    overrides:
      - {user: spammer, level: No Access}
  - path: /support/billing
    name: Billing
    overrides:
      - {user: spammer, content: {DOCUMENT: VIEW}} # May still read the invoices' help.
  - path: /support/partners
    name: Partner desk
    inherits: false
    grants:
      - {group: partners, level: Partner}
      - {group: support, level: Create}

  - path: /ideas
    name: Ideas
    description: Moderated, but without a moderator of its own.
    inherits: false
    moderation: [DISCUSSION]
    grants:
      - {group: registered, level: Discuss}
      - {group: beta-testers, level: Create}

  - path: /engineering
    name: Engineering
    inherits: false
    grants:
      - {group: staff, level: View}
      - {group: engineering, level: Create}
      - {group: engineering-leads, level: Administer}
    overrides:
      - {user: contractor, level: Contribute, expiresAt: 2090-01-01T00:00:00Z}
      - {user: intern, level: View, expiresAt: 2020-09-01T00:00:00Z} # Ended, and so absent.
  - path: /engineering/security
    name: Security incidents
    inherits: false
    grants:
      - {group: security-team, level: Create}
      - {group: developers, level: View}
    overrides:
      - {user: contractor, level: No Access}
      - {user: engineering-lead, level: No Access} # No effect: they have Full control above.
  - path: /engineering/sdk
    name: SDK
    description: Open to partners, although its parent is not.
    grants:
      - {group: partners, level: View}
      - {group: partners, level: Create, startsAt: 2020-03-01T00:00:00Z, expiresAt: 2020-04-01T00:00:00Z}

  - path: /people
    name: People
    inherits: false
    grants:
      - {group: staff, level: View}
      - {group: people-leads, level: Administer}
  - path: /people/payroll
    name: Payroll
    inherits: false
    grants:
      - {group: people-team, level: Create}
      - {group: staff, level: Drop box}
  - path: /people/time-capsule
    name: Time capsule
    description: Sealed until 2090.
    inherits: false
    grants: [{group: staff, level: View, startsAt: 2090-01-01T00:00:00Z}]

assertions:
  # Discuss starts discussions, contributes to the other types, and uploads nothing.
  - {user: customer, space: /support, permission: CREATE, contentType: DISCUSSION, allowed: true}
  - {user: customer, space: /support, permission: COMMENT, contentType: DOCUMENT, allowed: true}
  - {user: customer, space: /support, permission: CREATE, contentType: DOCUMENT, allowed: false}
  - {user: customer, space: /support, permission: ATTACH_FILE, contentType: DISCUSSION, allowed: false}

  # No Access keeps one user out, here and in the spaces that inherit.
  - {user: spammer, space: /support, permission: VIEW, contentType: DISCUSSION, allowed: false}
  - {user: spammer, space: /news, permission: VIEW, contentType: BLOG_POST, allowed: true}

  # A custom level gives what it lists. In a list of actions, none implies another.
  - {user: news-writer, space: /news, permission: CREATE_ANNOUNCEMENT, allowed: true}
  - {user: news-writer, space: /news, permission: CREATE, contentType: DOCUMENT, allowed: false}
  - {user: partner, space: /support/partners, permission: CREATE, contentType: DISCUSSION, allowed: true}
  - {user: partner, space: /support/partners, permission: INSERT_IMAGE, contentType: DISCUSSION, allowed: false}
  - {user: developer, space: /people/payroll, permission: CREATE, contentType: DOCUMENT, allowed: true}
  - {user: developer, space: /people/payroll, permission: VIEW, contentType: DOCUMENT, allowed: false}

  # Full control and Moderate each bring the Create level. Neither brings the other.
  - {user: news-editor, space: /news, permission: CREATE, contentType: VIDEO, allowed: true}
  - {user: support-agent, space: /support, permission: FULL_CONTROL, allowed: false}
  - {user: engineering-lead, space: /engineering, permission: MODERATE, allowed: false}

  # A disabled user holds nothing, and an ADMIN everything. The other roles hold nothing by themselves.
  - {user: former-employee, space: /news, permission: VIEW, contentType: BLOG_POST, allowed: false}
  - {user: admin, space: /people/time-capsule, permission: MODERATE, allowed: true}
  - {user: auditor, space: /people, permission: VIEW, contentType: DOCUMENT, allowed: false}

  # The nearest override is the whole answer: it silences groups, and overrides further up.
  - {user: contractor, space: /engineering, permission: CREATE, contentType: DOCUMENT, allowed: false}
  - {user: contractor, space: /engineering/sdk, permission: COMMENT, contentType: DOCUMENT, allowed: true}
  - {user: contractor, space: /engineering/security, permission: VIEW, contentType: DOCUMENT, allowed: false}
  - {user: spammer, space: /support/billing, permission: VIEW, contentType: DOCUMENT, allowed: true}
  - {user: spammer, space: /support/billing, permission: VIEW, contentType: DISCUSSION, allowed: false}

  # Otherwise grants add up, through nested groups and along the spaces that inherit.
  - {user: news-writer, space: /news, permission: VOTE, contentType: POLL, allowed: true}
  - {user: developer, space: /engineering/sdk, permission: CREATE, contentType: DOCUMENT, allowed: true}
  - {user: intern, space: /engineering/security, permission: VIEW, contentType: DOCUMENT, allowed: false}
  - {user: customer, space: /news/drafts, permission: VIEW, contentType: BLOG_POST, allowed: false}

  # Outside its time window a rule counts as absent.
  - {user: intern, space: /engineering, permission: CREATE, contentType: DOCUMENT, allowed: true}
  - {user: partner, space: /engineering/sdk, permission: CREATE, contentType: DOCUMENT, allowed: false}
  - {user: developer, space: /people/time-capsule, permission: VIEW, contentType: DOCUMENT, allowed: false}

  # Full control reaches down past No Access and past a space that does not inherit. Moderate does not.
  - {user: engineering-lead, space: /engineering/security, permission: FULL_CONTROL, allowed: true}
  - {user: support-agent, space: /support/billing, permission: MODERATE, allowed: true}
  - {user: support-agent, space: /support/partners, permission: MODERATE, allowed: false}

  # A visitor who is not signed in only views, and only what `everyone` is granted.
  - {user: anonymous, space: /support, permission: VIEW, contentType: DISCUSSION, allowed: true}
  - {user: anonymous, space: /support, permission: REPLY, contentType: DISCUSSION, allowed: false}
  - {user: anonymous, space: /, permission: VIEW, contentType: DOCUMENT, allowed: false}

  # A permission in a space needs none in its parent.
  - {user: partner, space: /engineering, permission: VIEW, contentType: DOCUMENT, allowed: false}
  - {user: partner, space: /engineering/sdk, permission: VIEW, contentType: DOCUMENT, allowed: true}
