# Spacekeeper export. Keep the closing comment: it shows that the file is whole.
version: 1

users:
  - {username: "007", disabled: true}
  - {username: forum-backend, roles: [DELEGATE, INSPECTOR]}
  - {username: zoë, name: Zoë Müller, email: zoe@example.com}

groups:
  - name: rédaction
    description: Writes the news
    users:
      - "007"
      - zoë
  - name: staff
    groups:
      - rédaction

levels:
  - name: Blogger
    description: Posts to the blog and comments on documents
    content: {DOCUMENT: [VIEW, COMMENT], BLOG_POST: CREATE}
    options: [CREATE_ANNOUNCEMENT]

spaces:
  - path: /
    grants:
      - {group: registered, level: View}
  - path: /café
    name: Company news
    inherits: false
    moderation: [BLOG_POST]
    grants:
      - {group: rédaction, level: Blogger, expiresAt: 2090-01-31T00:00:00Z}
    overrides:
      - {user: "007", level: No Access}
      - {user: forum-backend, content: {POLL: CREATE}, options: [CREATE_PROJECT]}

assertions:
  - {user: zoë, space: /café, permission: CREATE, contentType: BLOG_POST, allowed: true}

# End of export.
